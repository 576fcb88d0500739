"""What our programs need in order to face a user. It knows nothing of corpora."""
