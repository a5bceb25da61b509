"""What a result file may carry of the inputs, since it goes to people outside the firm."""
