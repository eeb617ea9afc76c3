"""What only the chapters use, with a file for each subject. None of it is public."""
