"""The adjustments for complicating factors that Kaplan 1980 sketches in chapter VII."""
