"""The worked examples and tables of Kaplan and Orr, The OATMEAL Model."""
