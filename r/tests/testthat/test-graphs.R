nodes <- c("a", "b", "c", "d", "e", "alone")
# a -> c <- b, c -> d and a -- e: a collider, a directed chain, an open edge and a lone node.
from <- c("a", "b", "c", "a", "e")
to <- c("c", "c", "d", "e", "a")
truth <- spelled(from, to)
row_to_column <- matrix(0, 6, 6, dimnames = list(nodes, nodes))
row_to_column[cbind(from, to)] <- 1

test_that("a plain matrix must say which way it points", {
  tables <- list(
    row_to_column, row_to_column == 1, as.data.frame(row_to_column),
    data.frame(name = nodes, row_to_column, row.names = NULL), row_to_column[6:1, ]
  )
  for (table in tables) {
    refuses(ed$count(table), "which way")
    expect_identical(arcs_of(table, "row-to-column"), truth)
    expect_identical(arcs_of(table, convention = "column-to-row"), spelled(to, from))
  }
  refuses(ed$count(rbind(0:1, 0)), "which way")
  refuses(ed$Pool(list(row_to_column)), "which way")
  refuses(ed$search(rows(), required = upper.tri(diag(3))), "which way")
  expect_identical(arcs_of(unname(row_to_column[1:3, 1:3]), "row-to-column"), c("1>3", "2>3"))

  search <- function(rows) t(row_to_column)
  refuses(ed$bootstrap(search, rows(), 2), "which way")
  pool <- ed$bootstrap(search, rows(), 2, convention = "column-to-row")
  expect_identical(arcs_of(pool$consensus()), truth)
})

test_that("bnlearn's graphs keep their directions", {
  skip_if_not_installed("bnlearn")
  dag <- bnlearn::model2network("[a][b][c|a:b][d|c][e|a][alone]")
  expect_identical(arcs_of(dag), spelled(from[-5], to[-5]))
  expect_identical(arcs_of(bnlearn::cpdag(dag)), truth)
  expect_identical(arcs_of(ed$cpdag(dag)), truth)
  expect_identical(arcs_of(bnlearn::amat(bnlearn::cpdag(dag)), "row-to-column"), truth)
  expect_setequal(ed$as_graph(dag)$nodes, nodes)
  expect_identical(ed$count(bnlearn::empty.graph(nodes)), 1L)

  set.seed(1)
  for (dag in bnlearn::random.graph(letters[1:7], 15, prob = 0.35)) {
    theirs <- bnlearn::cpdag(dag)
    expect_identical(arcs_of(ed$cpdag(dag)), spelled(theirs$arcs[, 1], theirs$arcs[, 2]))
  }
})

test_that("bnlearn's searches, fits and lists of arcs are taken", {
  skip_if_not_installed("bnlearn")
  data <- rows()
  found <- bnlearn::pc.stable(data)
  fit <- bnlearn::bn.fit(found, data)
  expect_identical(arcs_of(found), c("x>y", "z>y"))
  expect_identical(arcs_of(fit), c("x>y", "z>y"))
  expect_equal(ed$effects(fit, data, "x", "y", method = "optimal")$effects, coef(fit$y)[["x"]])
  blacklist <- bnlearn::tiers2blacklist(list("a", c("b", "c")))
  expect_identical(arcs_of(chain()$given(forbidden = blacklist)), c("a>b", "b>c"))
  whitelist <- cbind(from = c("a", "b", "b"), to = c("b", "a", "c"))
  expect_error(chain()$given(whitelist), "both ways", class = "equidag_no_extension_error")
  open <- do.call(chain()$given, ed$read_knowledge(whitelist, chain(), "required"))
  expect_identical(arcs_of(open), c("a>b", "b>a", "b>c"))
  pool <- ed$bootstrap(function(rows) bnlearn::pc.stable(rows, alpha = 1e-4), data, 5, seed = 1)
  expect_identical(arcs_of(pool$consensus()), c("x>y", "z>y"))
})

test_that("dagitty's graphs keep their directions", {
  skip_if_not_installed("dagitty")
  dag <- dagitty::dagitty("dag { e <- a -> c <- b; c -> d; alone }")
  expect_identical(arcs_of(dagitty::equivalenceClass(dag)), truth)
  expect_identical(ed$count(ed$cpdag(dag)), length(dagitty::equivalentDAGs(dag)))
})

# pcalg is not needed: these objects have the slots, fields and attributes that its
# R/AllClasses.R defines and its ?amatType describes.

test_that("an amat points from column to row", {
  amat <- structure(t(row_to_column), class = "amat", type = "cpdag")
  expect_identical(arcs_of(amat), truth)
  expect_identical(arcs_of(structure(t(row_to_column), type = "amat.cpdag")), truth)
  refuses(ed$count(t(amat)), "its transpose is one")
  expect_identical(arcs_of(t(amat), "row-to-column"), truth)
  refuses(ed$count(structure(amat, type = "pag")), "PAG")
  refuses(ed$count(structure(2 * row_to_column, type = "amat.pag")), "PAG")
})

test_that("the result of ges is its essential graph", {
  fields <- list(.nodes = "vector", .in.edges = "list")
  make <- function(class, ...) setRefClass(class, fields, where = globalenv())$new(...)
  parents <- list(5L, integer(), 1:2, 3L, 1L, integer())
  result <- list(
    essgraph = make("EssGraph", .nodes = nodes, .in.edges = parents),
    repr = make("ParDAG", .nodes = nodes, .in.edges = replace(parents, 1, list(integer())))
  )
  expect_identical(arcs_of(result), truth)
  expect_identical(ed$as_graph(result$essgraph)$nodes, nodes)
  expect_identical(arcs_of(result$repr), spelled(from[-5], to[-5]))
})

test_that("the result of pc is its graph", {
  skip_if_not_installed("graph")
  slots <- c(call = "call", graph = "ANY")
  result <- function(cells, call = quote(pc(stat))) {
    graph <- methods::as(cells, "graphNEL")
    setClass("pcAlgo", slots = slots, where = globalenv())(call = call, graph = graph)
  }
  fit <- result(row_to_column)
  expect_identical(graph::inEdges("c", fit@graph)$c, c("a", "b"))
  expect_identical(arcs_of(fit), truth)
  expect_identical(arcs_of(fit@graph), truth)
  expect_identical(ed$count(result(1 - diag(3))), 6L)
  refuses(ed$count(result(1 - diag(3), quote(skeleton(stat)))), "skeleton")

  children <- list(a = list(edges = "b", weights = -0.5), b = list(edges = "c", weights = 2))
  weighted <- graph::graphNEL(nodes[1:3], c(children, list(c = list())), "directed")
  expect_identical(arcs_of(weighted), c("a>b", "b>c"))
  expect_identical(ed$count(result(0 * row_to_column)), 1L)

  conflict <- result(replace(row_to_column, cbind(c("a", "e"), c("e", "a")), 2))
  refuses(ed$count(conflict), "<->")
  expect_identical(arcs_of(conflict, bidirected = "undirected"), truth)
  expect_identical(ed$Pool(list(fit, conflict), repair = TRUE)$repaired, 2L)
  refuses(ed$count(conflict@graph), "<->")
  refuses(ed$count(setClass("fciAlgo", slots = slots, where = globalenv())()), "PAG")
})
