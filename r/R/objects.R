# Python's objects as R sees them. Whatever is done to one goes through `ask`.

state <- new.env()

equidag <- function(python = NULL) {
  if (!is.null(python)) reticulate::use_python(python, required = TRUE)
  if (is.null(state$bridge)) state$bridge <- load_bridge()
  ask("package")
}

load_bridge <- function() {
  version <- tryCatch(
    reticulate::import("equidag")$`__version__`,
    error = function(error) paste0("none that loads (", conditionMessage(error), ")")
  )
  wanted <- format(utils::packageVersion("equidag"))
  if (!identical(version, wanted)) {
    stop(errorCondition(class = "equidag_error", paste0(
      "this package needs equidag ", wanted, " in Python, but ", reticulate::py_exe(), " has ",
      version, ". Install it there, or restart R and name another with equidag(python = ...)"
    )))
  }
  folder <- system.file("python", package = "equidag")
  reticulate::import_from_path("equidag_bridge", folder, convert = FALSE)
}

ask <- function(action, ...) {
  if (is.null(state$bridge)) state$bridge <- load_bridge()
  answer <- reticulate::py_to_r(state$bridge$answer(action, lapply(list(...), encode)))
  for (one in answer$warnings) warning(decode(one))
  if (!is.null(answer$error)) stop(decode(answer$error))
  decode(answer$value)
}

# Not a list, over whose insides `for` and `unlist` would run without complaint.
wrap <- function(python, is_callable) {
  object <- if (is_callable) caller(python) else new.env(parent = emptyenv())
  structure(object, python = python, class = "equidag_object")
}

caller <- function(python) {
  force(python)
  function(...) {
    arguments <- list(...)
    keywords <- if (is.null(names(arguments))) character(length(arguments)) else names(arguments)
    result <- ask("call", wrap(python, FALSE), as.list(keywords), unname(arguments))
    if (is.null(result)) invisible() else result
  }
}

`$.equidag_object` <- function(x, name) ask("attribute", x, name)

`$<-.equidag_object` <- function(x, name, value) {
  stop(errorCondition("equidag's objects cannot be changed", class = "equidag_error"))
}

`[[.equidag_object` <- function(x, ...) ask("item", x, list(...))

`[.equidag_object` <- function(x, ...) ask("items", x, list(...))

.DollarNames.equidag_object <- function(x, pattern = "") {
  grep(pattern, ask("attributes", x), value = TRUE)
}

names.equidag_object <- function(x) ask("names", x)

length.equidag_object <- function(x) ask("length", x)

as.list.equidag_object <- function(x, ...) ask("first", x, NULL)

head.equidag_object <- function(x, n = 6L, ...) ask("first", x, n)

as.data.frame.equidag_object <- function(x, row.names = NULL, optional = FALSE, ...) {
  options <- list(...)
  # data.frame() and write.csv() add these two.
  options[c("stringsAsFactors", "check.names")] <- NULL
  frame <- ask("table", x, options)
  if (!is.null(row.names)) row.names(frame) <- row.names
  frame
}

format.equidag_object <- function(x, ...) ask("text", x)

as.character.equidag_object <- function(x, ...) ask("text", x)

print.equidag_object <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

Ops.equidag_object <- function(e1, e2) {
  if (!.Generic %in% c("==", "!=")) {
    stop(errorCondition(class = "equidag_error", paste(
      .Generic, "is not defined for equidag's objects; as.data.frame() gives their numbers"
    )))
  }
  ask("equal", e1, e2) == (.Generic == "==")
}
