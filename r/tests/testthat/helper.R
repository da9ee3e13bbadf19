# Before Python, whose OpenSSL may be older than the one that dagitty's curl was built with.
requireNamespace("dagitty", quietly = TRUE)

# The tests need a Python with equidag, which RETICULATE_PYTHON names. Without one they fail.
ed <- equidag()

clique <- function(n) ed$EquivalenceClass(1 - diag(n))

spelled <- function(from, to) sort(paste(from, to, sep = ">"))

# An undirected edge is there both ways.
arcs_of <- function(x, ...) with(as.data.frame(ed$as_graph(x, ...)), spelled(from, to))

# x -> y <- z, whose class has no other member.
collider <- function() ed$Graph(list(c("x", "y"), c("z", "y")))

chain <- function() ed$EquivalenceClass(ed$Graph(undirected = list(c("a", "b"), c("b", "c"))))

rows <- function(n = 300) {
  set.seed(1)
  data <- data.frame(x = rnorm(n), z = rnorm(n))
  data$y <- 0.7 * data$x - data$z + rnorm(n)
  data
}

slope <- function(formula, data) unname(coef(lm(formula, data))[2])

effect <- function(data, ...) ed$effects(collider(), data, "x", "y", ...)$effects

refuses <- function(call, message) expect_error(call, message, class = "equidag_input_error")
