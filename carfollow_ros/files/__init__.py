"""Reading the text files that users bring, and finding the ones that ship."""
