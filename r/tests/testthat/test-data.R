test_that("an NA of any type is missing", {
  data <- rows()
  high <- data$x > 0
  day <- as.Date("2020-01-01")
  columns <- list(
    data$x, as.integer(round(10 * data$x)), high, ifelse(high, "yes", "no"), factor(high),
    factor(high, ordered = TRUE), day + high, as.POSIXct(day) + 3600 * high,
    as.difftime(as.numeric(high), units = "days")
  )
  if (requireNamespace("bit64", quietly = TRUE)) {
    columns <- c(columns, list(bit64::as.integer64(columns[[2]])))
  }
  for (column in columns) {
    number <- if (length(unique(column)) == 2) high else as.numeric(column)
    column[c(3, 50)] <- NA
    holed <- data
    holed$x <- column
    refuses(effect(holed), "missing values in the columns 'x' \\(2 of 300")
    found <- expect_silent(ed$effects(collider(), holed, "x", "y", missing = "drop"))
    expect_equal(found$effects, slope(data$y[-c(3, 50)] ~ number[-c(3, 50)], NULL))
    expect_identical(found$dropped, 2L)
  }
})

test_that("an NA is missing in a matrix, and as a level", {
  cells <- sapply(rows(), function(column) as.integer(10 * column))
  cells[4, "x"] <- NA
  expect_equal(effect(cells, missing = "drop"), slope(y ~ x, as.data.frame(cells)))
  data <- transform(rows(), x = addNA(factor(replace(x > 0, 1, NA))))
  refuses(effect(data), "missing values")
})

test_that("a factor keeps its order, and its levels can be named", {
  for (ordered in c(FALSE, TRUE)) {
    data <- rows()
    data$x <- cut(data$x, c(-Inf, 0, Inf), c("low", "high"), ordered_result = ordered)
    means <- tapply(data$y, data$x, mean)
    expect_equal(effect(data), means[["high"]] - means[["low"]])
    expect_equal(effect(data, contrast = c("high", "low")), means[["low"]] - means[["high"]])
    expect_equal(effect(data, contrast = c(treated = "high", control = "low")), effect(data))
    data$y <- factor(ifelse(data$y > 0, "well", "ill"), c("well", "ill"), ordered = ordered)
    shares <- tapply(data$y == "ill", data$x, mean)
    expect_equal(effect(data), shares[["high"]] - shares[["low"]])
    expect_equal(effect(data, event = "well"), shares[["low"]] - shares[["high"]])
  }
})

test_that("a factor of numbers is categorical, and goes by its levels, not by their codes", {
  data <- rows()
  data$x <- cut(data$x, c(-Inf, -0.5, 0.5, Inf), c(3, 1, 2))
  means <- tapply(data$y, data$x, mean)
  for (contrast in list(c(1, 2), c("1", "2"), factor(1:2, 2:1))) {
    expect_equal(effect(data, contrast = contrast), means[["2"]] - means[["1"]])
  }
  row.names(data)[300] <- "Total"
  expect_equal(
    suppressWarnings(effect(data, contrast = c(3, 2))),
    with(data[-300, ], mean(y[x == 2]) - mean(y[x == 3]))
  )
})

test_that("columns go by name in every kind of table", {
  data <- rows()[c("y", "z", "x")]
  truth <- slope(y ~ x, data)
  expect_equal(expect_silent(effect(as.matrix(data))), truth)
  expect_equal(effect(cov(data), covariance = TRUE, samples = 300), truth)
  expect_equal(effect(data[300:1, ]), truth)
  expect_equal(effect(transform(data, x = scale(x))), truth * sd(data$x))
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  expect_equal(effect(tibble::as_tibble(data)), truth)
  expect_equal(effect(data.table::as.data.table(data)), truth)
})

test_that("a column that cannot be read matters only if it is used", {
  data <- rows()
  data$models <- rep(list(lm(y ~ x, data)), 300)
  data$pairs <- cbind(1:300, 2)
  data$waves <- complex(300)
  expect_equal(effect(data), slope(y ~ x, data))
  refuses(effect(transform(rows(), x = complex(300))), "class complex")
})

test_that("whole doubles in the data stay what they are", {
  data <- transform(rows(), x = round(x * 1e3) * 1e18)
  expect_equal(effect(data) * 1e21, slope(y ~ x, data) * 1e21)
})

test_that("unnamed columns are the nodes 1 to n", {
  data <- rows()
  cells <- unname(as.matrix(data))
  mec <- ed$search(cells)
  expect_identical(arcs_of(mec), c("1>3", "2>3"))
  expect_equal(ed$effects(mec, cells, 1, 3)$effects, slope(y ~ x, data))
  expect_identical(ed$bootstrap(ed$search, cells, 2, seed = 1)$nodes, 1:3)
  expect_warning(effect(cells), "have no names", class = "equidag_input_warning")
  refuses(ed$effects(collider(), data, 1, 3), "1")
  refuses(ed$search(cells, targets = 3), "column's name")
})

test_that("generated data go back in", {
  dag <- ed$generate$dag(5, seed = 3)
  data <- ed$generate$data(dag, 200, seed = 1)
  expect_identical(dag$nodes, 1:5)
  expect_identical(dim(data), c(200L, 5L))
  arc <- dag$directed[[1]]
  truth <- slope(data[[arc[2]]] ~ as.matrix(data[c(arc[1], dag$parents(arc[1]))]), NULL)
  expect_equal(suppressWarnings(ed$effects(dag, data[5:1], arc[1], arc[2]))$effects, truth)
  expect_identical(ed$search(data)$nodes, 1:5)
})

test_that("where and targets have an entry for each row", {
  data <- rows()
  inside <- data$z > 0
  expect_equal(effect(data, where = inside), slope(y ~ x, data[inside, ]))
  expect_equal(effect(data, where = scale(data$z, FALSE) > 0), slope(y ~ x, data[inside, ]))
  refuses(effect(data, where = which(inside)), "entries")
  refuses(effect(data, where = replace(inside, 1, NA)), "unknown")

  data$y[1:100] <- rnorm(100)
  set <- rep(c("y", NA), c(100, 200))
  listed <- rep(list(c("y", "z"), "y", NULL, NA, character()), c(50, 50, 100, 50, 50))
  truth <- slope(y ~ x, data[-(1:100), ])
  for (targets in list(set, factor(set), listed)) {
    expect_equal(effect(data, targets = targets), truth)
    data$done <- targets
    expect_equal(effect(data, targets = "done"), truth)
    data$done <- NULL
  }
})

test_that("names outside ASCII survive", {
  names <- c("Gr\u00f6\u00dfe", "\u96e8", "caf\u00e9")
  data <- setNames(rows(), names)
  mec <- ed$search(data)
  expect_identical(mec$nodes, names)
  found <- ed$effects(mec, data, iconv(names[1], "UTF-8", "latin1"), names[3])
  expect_equal(found$effects, slope(y ~ x, rows()))
  expect_match(format(found), names[3], fixed = TRUE)
  expect_setequal(as.data.frame(mec)$from, names[1:2])
})
