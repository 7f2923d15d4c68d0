"""What runs before the first branch."""
