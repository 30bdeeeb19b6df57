"""What lies behind each method's rates."""
