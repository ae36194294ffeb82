"""Load and call a controller class of the user's. Only the command line may name one."""
