"""The GA of Sengoku and Taguchi, as published."""
