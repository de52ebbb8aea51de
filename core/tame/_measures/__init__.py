"""What an alignment means for the biology."""
