"""What people look at: pictures, the report and the live line of progress."""
