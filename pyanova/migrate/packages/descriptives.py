"""The functions of doBy, psych and Rmisc."""
