"""From bytes to rows and columns, whatever they mean; and the options that override each guess."""
