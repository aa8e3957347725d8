"""The lessons on the EM: their words and pictures, for the dashboard and for the file that works offline."""
