"""Cases: R code, the data it runs on, and the files that hold them."""
