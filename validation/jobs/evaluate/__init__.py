"""`evaluate`: one method's projection."""
