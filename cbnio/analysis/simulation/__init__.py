"""What does the model do under a schedule? The entry point is `simulate`."""
