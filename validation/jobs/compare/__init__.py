"""`compare`: each method's error and extra cost."""
