test_that("counts are exact at any size", {
  expect_identical(clique(12)$size, 479001600L)
  expect_identical(as.character(clique(13)$size), "6227020800")
  for (n in c(21, 200, 1700)) { # the last has more digits than Python prints
    expect_identical(as.character(ed$count(1 - diag(n))), as.character(gmp::factorialZ(n)))
  }
})

test_that("fractions are exact", {
  share <- chain()$edge_probabilities(exact = TRUE)["a", "b"]
  expect_s3_class(share, "bigq")
  expect_identical(as.character(share), "1/3")
})

test_that("a large count does not truncate what it meets", {
  size <- clique(13)$size
  expect_identical(0.5 * size, 3113510400)
  expect_identical(size + 0.5, 6227020800.5)
  expect_equal(as.numeric(weighted.mean(c(0.25, 0.5), c(size, size * 2))), 1.25 / 3)
  expect_identical(as.character(size * size - 1), as.character(gmp::factorialZ(13)^2 - 1))
  expect_identical(as.character(size * gmp::as.bigq(1, 17)), "6227020800/17")
})

test_that("tables keep large counts", {
  table <- as.data.frame(ed$adjustment(clique(23)$given(tiers = list(1, 2:23)), 1, 2))
  expect_identical(as.character(table$weight), as.character(gmp::factorialZ(22)))
  expect_output(print(table), "1124000727777607680000")
  expect_output(write.csv(table), "1124000727777607680000")
})

test_that("members are numbered from 1, up to the size itself", {
  mec <- clique(25)
  last <- mec[[mec$size]]
  expect_true(mec$index(last) == gmp::factorialZ(25))
  expect_identical(mec$index(mec[[1]]), 1L)
  expect_true(mec[[gmp::as.bigz(7)]] == head(mec, 7)[[7]])
  expect_error(mec[[mec$size + 1]], class = "equidag_error")
  for (wrong in c(0, -1, 1.5, 2^53)) refuses(mec[[wrong]], "a position")
  expect_error(length(mec), class = "equidag_limit_error")
  expect_error(as.list(mec), class = "equidag_limit_error")
})

test_that("iteration gives each member once", {
  mec <- chain()
  found <- sapply(mec, function(dag) paste(arcs_of(dag), collapse = " "))
  expect_setequal(found, c("a>b b>c", "b>a b>c", "b>a c>b"))
  expect_length(mec, 3)
  expect_identical(sapply(mec[c(3, 1)], mec$index), c(3L, 1L))
  expect_error(for (dag in mec) NULL)
})

test_that("a look at a lazy sequence uses nothing up", {
  parts <- chain()$split("a")
  expect_length(head(parts, 1), 1)
  expect_setequal(sapply(parts, function(part) part$size), 1:2)
  dag <- ed$Graph(list(c("u", "x"), c("w", "x"), c("u", "v"), c("v", "y"), c("x", "y")))
  sets <- suppressWarnings(ed$adjustment(dag, "x", "y"))$minimal_sets()
  expect_identical(sets[[1]], sets[[1]])
  expect_setequal(unlist(as.list(sets)), c("u", "v"))
})

test_that("orders hold nodes, and matrices have their names", {
  mec <- chain()
  orders <- mec$orders(2, 3)
  cells <- mec$matrices(orders)
  expect_identical(dim(orders), 2:3)
  for (i in 1:2) {
    dag <- as.data.frame(mec[[i + 1]])
    expect_true(all(match(dag$from, orders[i, ]) < match(dag$to, orders[i, ])))
    expect_identical(cells[i, , ], mec[[i + 1]]$to_numpy())
    expect_identical(cells[i, , ][as.matrix(dag)], c(1L, 1L))
  }
  expect_setequal(mec$sample_orders(1, seed = 1), c("a", "b", "c"))
  refuses(mec$matrices(rbind(0:2)), "must hold nodes")
})
