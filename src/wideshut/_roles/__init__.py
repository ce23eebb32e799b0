"""What every column and odd row of a table is, or else a question for the user."""
