"""What is made of a finished run: the site, the supplement, an archive, and a comparison."""
