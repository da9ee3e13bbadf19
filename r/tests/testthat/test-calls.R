test_that("whole doubles serve as integers, and other numbers do not", {
  mec <- clique(6)
  expect_length(mec$sample(3), 3)
  expect_true(mec$sample(seed = 1) == mec$sample(seed = 1L))
  expect_false(mec$sample(seed = 1) == mec$sample(seed = 2))
  refuses(mec$sample(2.5), "integer")
  refuses(mec$sample(seed = NA), "NA cannot")
  found <- ed$effects(collider(), rows(), "x", "y", errors = "classical")
  expect_equal(found$intervals(0.9)[[1]], unname(confint(lm(y ~ x, rows()), "x", 0.9)[1, ]))
})

test_that("tiers are a list of vectors", {
  expect_identical(arcs_of(chain()$given(tiers = list("a", c("b", "c")))), c("a>b", "b>c"))
  expect_identical(arcs_of(chain()$given(tiers = list(z = "c", a = "b"))), c("b>a", "c>b"))
  refuses(chain()$given(tiers = c("a", c("b", "c"))), "need a list")
})

test_that("arcs come in many shapes", {
  shapes <- list(
    c("c", "b"), list(c("c", "b")), list(list("c", "b")), cbind("c", "b"),
    rbind(c("c", "b"), c("b", "a")), cbind(to = "b", from = "c"), c(to = "b", from = "c"),
    list(c(to = "b", from = "c")), data.frame(to = "b", from = "c"),
    data.frame(from = c("c", "b"), to = c("b", "a"), stringsAsFactors = TRUE),
    ed$Graph(c("c", "b"))
  )
  for (arcs in shapes) expect_identical(arcs_of(chain()$given(arcs)), c("b>a", "c>b"))
  expect_identical(chain()$given(forbidden = cbind("c", "b"))$size, 2L)
  for (none in list(NULL, list(), character(), matrix("", 0, 2))) {
    expect_identical(chain()$given(none)$size, 3L)
  }
  expect_identical(clique(3)$given(rbind(c(1, 2), c(2, 3)))$size, 1L)
  refuses(chain()$given(list(from = c("a", "b"), to = c("b", "c"))), "data.frame")
  refuses(chain()$given(c("a", "b", "c")), "pair")
})

test_that("one string serves as a list of nodes", {
  mec <- ed$EquivalenceClass(ed$Graph(undirected = list(c("ab", "cd"), c("cd", "ef"))))
  expect_true(ed$separated(mec, "ab", "ef", "cd"))
  expect_false(ed$separated(mec, "ab", "ef", NULL))
  expect_identical(mec$after("cd", "ab")$size, 1L)
  expect_identical(mec$after("ab", c(ef = FALSE))$size, 2L)
  expect_identical(ed$search(rows(), ignore = "z")$nodes, c("x", "y"))
  coded <- sign(rows())
  expect_equal(effect(coded, categorical = "all"), effect(coded, categorical = "x"))
})

test_that("our own search is known to the bootstrap", {
  data <- rows()[c("x", "y")]
  # Any other search is refused its targets.
  targets <- rep(c(NA, "x"), 150)
  pool <- ed$bootstrap(ed$search, data, runs = 10, seed = 1, targets = targets)
  expect_length(pool, 10)
  data$x[1] <- NA
  search <- ed$partial(ed$search, missing = "drop", tiers = list("y", "x"))
  pool <- ed$bootstrap(search, data, runs = 5, targets = rep(NA, 300))
  expect_identical(as.data.frame(pool), data.frame(from = "y", to = "x", share = 1))
})

test_that("a search in R gets the rows on which its run is then estimated", {
  data <- transform(rows(), day = as.Date("2020-01-01") + 1:300, kind = gl(2, 150))
  seen <- list()
  search <- function(resample) {
    seen[[length(seen) + 1]] <<- resample
    cbind(from = c("x", "z"), to = "y")
  }
  pool <- ed$bootstrap(search, data, runs = 3, seed = 1)
  expect_identical(lapply(seen[[1]], class), lapply(data, class))
  found <- as.data.frame(ed$effects(pool, data, "x", "y"))
  expect_equal(found$effect[order(found$run)], sapply(seen, slope, formula = y ~ x))
  refuses(ed$bootstrap(search, data, workers = 2), "several workers")
  refuses(ed$bootstrap(function(resample) stop("no luck"), data), "no luck")
})

test_that("a score in R weighs the members", {
  weighted <- chain()$weighted(function(node, parents) log(2) * (node == "a" && !length(parents)))
  expect_equal(weighted$edge_probabilities()["a", "b"], 2 / 4)
  expect_identical(arcs_of(weighted$best()), c("a>b", "b>c"))
})

test_that("an estimator in R gets a data frame", {
  skip_if_not(reticulate::py_module_available("pandas"))
  data <- transform(rows(), z = cut(z, 3, c("low", "middle", "high")))
  fit <- function(data, x, y, covariates) {
    expect_identical(levels(data$z), c("low", "middle", "high"))
    coef(summary(lm(reformulate(c(x, covariates), y), data)))[x, 1:2]
  }
  found <- ed$effects(collider(), data, "x", "y", method = "optimal", estimator = fit)
  expect_equal(c(found$effects, found$standard_errors), unname(fit(data, "x", "y", "z")))
})

test_that("the conditions of an R function keep their classes", {
  failing <- function(node, parents) stop(errorCondition("no", class = "mine"))
  expect_error(chain()$weighted(failing), class = "mine")
  doubting <- function(node, parents) {
    warning(warningCondition("maybe", class = "mine"))
    0
  }
  expect_s3_class(tryCatch(chain()$weighted(doubting), warning = identity), "mine")
  expect_identical(chain()$size, 3L)
})

test_that("errors and warnings are R's, each time", {
  square <- ed$Graph(undirected = cbind(letters[1:4], letters[c(2:4, 1)]))
  error <- expect_error(ed$count(square), "Chordless", class = "equidag_no_extension_error")
  expect_s3_class(error, "equidag_error")
  expect_setequal(error$witness, letters[1:4])
  for (again in 1:2) {
    warning <- expect_warning(ed$count(cbind("a", "b")), class = "equidag_single_dag_warning")
    expect_s3_class(warning, "equidag_warning")
  }
  expect_error(chain()$siz, "siz", class = "equidag_error")
  refuses(chain()$sample(sed = 1), "sed")
})

test_that("results print, and become data frames", {
  expect_output(print(chain()), "<EquivalenceClass: 3 nodes, size 3>", fixed = TRUE)
  expect_equal(
    as.data.frame(ed$adjustment(chain(), "b", "c"))[c("adjustment_set", "weight")],
    data.frame(adjustment_set = c("{}", NA), weight = 2:1)
  )
  shares <- chain()$descendant_probabilities("a")
  expect_equal(unlist(as.list(shares)), c(b = 1 / 3, c = 1 / 3))
  expect_identical(shares$keys(), c("b", "c"))
  expect_identical(chain()$parent_sets("b")[["a"]], 1L)

  data <- rows()
  mec <- ed$search(data)
  all <- ed$all_effects(mec, data)
  expect_equal(all$matrix()["x", "y"], slope(y ~ x, data))
  expect_identical(all[[1]][[4]], as.data.frame(all)$low[1])
  joint <- ed$joint_effects(mec, data, c("x", "z"), "y")
  expect_equal(as.data.frame(joint)$effect, unname(coef(lm(y ~ x + z, data))[-1]), tolerance = 0.05)
  expect_identical(as.data.frame(joint)$row, c(1L, 1L))

  skip_if_not(reticulate::py_module_available("pandas"))
  results <- list(
    mec, all, ed$direct_effects(mec, data), ed$check_fit(mec, data), ed$diagnose(mec),
    ed$diagnose(ed$Graph(cbind(1:3, c(2, 3, 1)))), ed$repair(ed$Graph(cbind(1:3, c(2, 3, 1)))),
    ed$independences(mec), ed$compare(mec, collider()), ed$compare_edges(mec, collider()),
    ed$rank_interventions(chain()), ed$plan_interventions(chain()), chain()$parent_sets("b")
  )
  for (result in results) expect_equal(as.data.frame(result), result$to_pandas())
})

test_that("the runs of a list are numbered as in the list", {
  cycle <- cbind(c("a", "b", "c"), c("b", "c", "a"))
  expect_identical(ed$Pool(list(chain(), cycle), repair = TRUE)$repaired, 2L)
  runs <- list(one = ed$Graph(c("a", "b")), other = ed$Graph(c("b", "a")))
  pool <- suppressWarnings(ed$Pool(runs, weights = c(other = 3, one = 1)))
  expect_equal(pool$edge_probabilities()["a", "b"], 1 / 4)
})
