library(testthat)

test_check("equidag")
