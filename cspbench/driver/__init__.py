"""`submit`: runs what a results folder lacks, and stores it."""
