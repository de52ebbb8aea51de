"""What each network says about the other, given a solution: edges, terms and partners; and their check."""
