# The one way in and the one way out. reticulate only carries lists of the form
# list(kind = , ...), whose parts it cannot misread; inst/python/equidag_bridge.py is the other end.

encode <- function(x) {
  if (is.null(x)) return(list(kind = "null"))
  if (inherits(x, "equidag_object")) return(list(kind = "object", value = attr(x, "python")))
  if (inherits(x, "python.builtin.object")) return(list(kind = "python", value = x))
  if (is.function(x)) return(list(kind = "function", value = callback(x)))
  if (!is.null(graph <- encode_graph(x))) return(graph)
  if (is.data.frame(x) || (is.matrix(x) && is.atomic(x))) return(encode_table(x))
  encode_vector(x)
}

encode_vector <- function(x) {
  vector <- function(type, values, ...) {
    list(kind = "vector", type = type, values = values, names = texts(names(x)), ...)
  }
  # As doubles, in which an NA of any type is a NaN.
  numbers <- function(values) array(as.double(values))
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (inherits(x, "AsIs")) oldClass(x) <- setdiff(oldClass(x), "AsIs")
  if (inherits(x, "integer64")) loadNamespace("bit64") # or its bits would pass for doubles

  if (inherits(x, c("bigz", "bigq"))) {
    vector("exact", texts(ifelse(is.na(x), NA_character_, as.character(x))))
  } else if (length(x) != NROW(x) || is.data.frame(x)) {
    refusal("an array of several dimensions cannot be used here; make a list of its parts")
  } else if (is.factor(x)) {
    vector("factor", numbers(unclass(x)), levels = texts(levels(x)))
  } else if (is.character(x)) {
    vector("character", numbers(match(x, levels <- unique(c(x)))), levels = texts(levels))
  } else if (inherits(x, c("Date", "POSIXct"))) {
    vector(if (inherits(x, "Date")) "date" else "time", numbers(unclass(x)))
  } else if (inherits(x, "difftime")) {
    vector("span", numbers(as.double(x, units = "secs")))
  } else if ((is.logical(x) || is.numeric(x)) && !isS4(x)) {
    # SPSS's codes for no answer are numbers of which only is.na knows.
    values <- if (inherits(x, "integer64")) as.double(x) else as.double(unclass(x))
    vector(typeof(x), numbers(replace(values, is.na(x), NA)))
  } else if (is.list(x) && (!is.object(x) || inherits(x, "list"))) {
    list(kind = "list", values = lapply(unname(x), encode), names = texts(names(x)))
  } else {
    refusal("an object of class ", class(x)[1], " cannot be used here")
  }
}

encode_table <- function(x) {
  is_frame <- is.data.frame(x)
  rows <- if (is_frame) attr(x, "row.names") else rownames(x)
  # Numbers are the names of a frame's rows only if they are those of its columns too.
  if (!is.character(rows) && !setequal(rows, colnames(x))) rows <- NULL
  list(
    kind = if (is_frame) "frame" else "matrix",
    values = if (is_frame) lapply(unname(as.list(x)), encode_vector) else encode_vector(c(x)),
    height = nrow(x), width = ncol(x), names = texts(colnames(x)), rows = texts(rows),
    source = sealed(x)
  )
}

# NULL unless `x` is a graph of another package.
encode_graph <- function(x) {
  arcs <- function(nodes, from, to) {
    list(kind = "arcs", nodes = texts(nodes), from = texts(from), to = texts(to))
  }
  by_parents <- function(nodes, parents) arcs(nodes, unlist(parents), rep(nodes, lengths(parents)))
  adjacency <- function(cells, convention) {
    list(kind = "adjacency", table = encode_table(unclass(cells)), convention = convention)
  }
  type <- if (is.matrix(x)) attr(x, "type", exact = TRUE)

  if (inherits(x, "fciAlgo") || isTRUE(type %in% c("pag", "amat.pag"))) {
    refusal(
      "this is a PAG, as FCI returns: it stands for graphs with hidden variables, not for a class ",
      "of DAGs on these nodes. Use a search that gives a CPDAG, such as pc or ges"
    )
  } else if (isTRUE(type %in% c("cpdag", "amat.cpdag"))) {
    adjacency(x, "column-to-row")
  } else if (inherits(x, "pcAlgo")) {
    if (length(x@call) && deparse(x@call[[1]])[1] %in% c("skeleton", "pcalg::skeleton")) {
      return(refusal("a skeleton says nothing of colliders, so it is no class of DAGs; use pc"))
    }
    encode_graph(x@graph)
  } else if (isS4(x) && inherits(x, c("graphNEL", "graphAM", "graphBAM"))) {
    weights <- graph::edgeWeights(x)
    cells <- matrix(0, length(weights), length(weights), dimnames = rep(list(names(weights)), 2))
    for (tail in names(weights)) cells[tail, names(weights[[tail]])] <- 1 + (weights[[tail]] == 2)
    # pc marks an edge <-> by the weight 2 in both directions. No other weight matters.
    adjacency(cells - (cells == 2 & t(cells) != 2), "row-to-column")
  } else if (inherits(x, c("EssGraph", "ParDAG"))) {
    by_parents(x$.nodes, lapply(x$.in.edges, function(places) x$.nodes[places]))
  } else if (inherits(x, "bn")) {
    arcs(names(x$nodes), x$arcs[, "from"], x$arcs[, "to"])
  } else if (inherits(x, "bn.fit")) {
    by_parents(names(x), lapply(unclass(x), function(node) node$parents))
  } else if (inherits(x, "dagitty")) {
    list(kind = "dagitty", value = enc2utf8(unclass(x)[1]))
  } else if (is.list(x) && identical(names(x), c("essgraph", "repr"))) {
    encode_graph(x$essgraph) # of ges and gies
  }
}

# It is an error only once it is used, which a column of the data may never be.
refusal <- function(...) list(kind = "refusal", value = paste0(...))

# reticulate would make "NA" of a missing string, and no list of a single one.
texts <- function(x) {
  x <- enc2utf8(as.character(x))
  replace(as.list(x), is.na(x), list(NULL))
}

# An environment passes through Python untouched.
sealed <- function(x) list2env(list(value = x), parent = emptyenv())

# No condition may jump across Python's frames, so each travels through them as a value.
callback <- function(f) {
  force(f)
  function(arguments) {
    arguments <- lapply(reticulate::py_to_r(arguments), decode)
    warnings <- list()
    keep <- function(condition) {
      warnings[[length(warnings) + 1]] <<- carried(condition)
      tryInvokeRestart("muffleWarning")
    }
    answer <- tryCatch(
      withCallingHandlers(
        list(value = encode(do.call("f", arguments, quote = TRUE))),
        warning = keep
      ),
      error = function(condition) list(error = carried(condition))
    )
    c(answer, list(warnings = warnings))
  }
}

carried <- function(condition) list(enc2utf8(conditionMessage(condition)), sealed(condition))

decode <- function(x) {
  values <- x[["values"]]
  value <- switch(x$kind,
    null = NULL,
    object = wrap(x$value, x$is_callable),
    logical = as.logical(values),
    integer = as.integer(values),
    double = as.double(values),
    character = as.character(values)[values_at(x)],
    factor = structure(values_at(x), levels = as.character(values), class = "factor"),
    bigz = as_count(as.bigz(as.character(values)[values_at(x)])),
    bigq = as.bigq(as.character(values)[values_at(x)]),
    list = lapply(values, decode),
    frame = structure(lapply(values, decode), class = "data.frame", row.names = seq_len(x$height)),
    array = array(decode(values), decode(x$shape), lapply(x$labels, decode)),
    sealed = x$value$value,
    rows = x$value$value[decode(values), , drop = FALSE],
    condition = structure(lapply(values, decode), class = as.character(x$classes))
  )
  if (length(x[["names"]])) names(value) <- as.character(x$names)
  if (length(x[["rows"]])) row.names(value) <- as.character(x$rows)
  value
}

values_at <- function(x) as.integer(x$places)
