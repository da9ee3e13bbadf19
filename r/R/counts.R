# gmp drops the fraction of a number that meets a bigz, so that half of any count would be 0.
# A count is a bigz that becomes a double there instead.

as_count <- function(x) {
  if (inherits(x, "bigz")) class(x) <- c("equidag_count", "bigz")
  x
}

as_plain <- function(x) {
  if (inherits(x, "equidag_count")) class(x) <- "bigz"
  x
}

is_fractional <- function(x) is.double(x) && any(is.infinite(x) | x != trunc(x), na.rm = TRUE)

combined <- function(generic, operands, ...) {
  inexact <- any(vapply(operands, is_fractional, NA))
  as_count(do.call(generic, c(lapply(operands, if (inexact) as.double else as_plain), ...)))
}

Ops.equidag_count <- function(e1, e2) {
  combined(.Generic, if (missing(e2)) list(e1) else list(e1, e2))
}

Summary.equidag_count <- function(..., na.rm = FALSE) combined(.Generic, list(...), na.rm = na.rm)

c.equidag_count <- function(...) combined("c", list(...))

chooseOpsMethod.equidag_count <- function(x, y, mx, my, cl, reverse) TRUE

`[.equidag_count` <- function(x, ...) as_count(as_plain(x)[...])

`[[.equidag_count` <- function(x, ...) as_count(as_plain(x)[[...]])
