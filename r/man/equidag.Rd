\name{equidag}
\alias{equidag}
\alias{equidag-package}
\title{The Python Library equidag, with R's Values}
\description{
Gives the functions and classes of the Python library under their own names, as in
\code{ed$search(data)}. The library's manual describes them; this page says how values are
converted.
}
\usage{
equidag(python = NULL)
}
\arguments{
\item{python}{The path of a Python that has the same version of equidag. By default
\pkg{reticulate} chooses, as by the variable \env{RETICULATE_PYTHON}. It cannot change within
one R process.}
}
\value{
An \code{equidag_object}, whose names \code{$} gives. It has one that Python's lacks:
\code{ed$partial(ed$search, missing = "drop")} fixes some arguments, and is still known to
\code{ed$bootstrap} as equidag's own search.
}
\section{Going in}{
\describe{
\item{Data}{A data frame, tibble, data.table, matrix or path. Every \code{NA} is missing. A factor
is categorical, in the order of its levels, even if those spell numbers. Times are in UTC.}
\item{Numbers}{A whole double below \eqn{2^{53}}{2^53} serves as an integer, and so does any
\code{bigz}.}
\item{Nodes}{A vector, also of one or of none. Tiers are a list of vectors. A number is the label
of a node, never its place. Nodes without names are numbered from 1, and so are those of
\code{ed$generate$dag(n)}. Names that are just \code{"1"} to \code{"n"} become those numbers.}
\item{Arcs}{A matrix or data frame of two columns, a list of pairs, one pair, or a graph. A
whitelist with both directions, for an edge that may point either way, goes through
\code{do.call(mec$given, ed$read_knowledge(whitelist, mec, "required"))}.}
\item{Graphs}{Arcs; \code{bn} and \code{bn.fit} of \pkg{bnlearn}; the results of \code{pc},
\code{ges} and \code{gies} of \pkg{pcalg}, and an \code{amat} of type \code{"cpdag"}; the
objects of \pkg{graph} and \pkg{dagitty}. PAGs and skeletons are refused.}
\item{Adjacency matrices}{One that is not symmetric needs \code{convention}:
\code{"row-to-column"} for \pkg{bnlearn}, \code{"column-to-row"} for \pkg{pcalg}. An \code{amat}
keeps its type under \code{t()}. That is noticed if only its transpose is a CPDAG, and not
otherwise; \code{convention} overrules the type.}
\item{Functions}{A search gets resampled rows of the type of the data, on one worker. A score gets
a node and a vector of parents. An estimator gets a data frame, the treatment, the outcome and a
vector of covariates, and needs pandas in Python.}
}
}
\section{Coming out}{
An integer past \code{.Machine$integer.max} is a \code{bigz}, and a fraction a \code{bigq}. Unlike
other \code{bigz}, such a count gives a double in arithmetic with a fractional number. Convert it
before \code{unlist}, or \code{c} after a plain number, which would give its bytes.

Tuples and sets are vectors or lists. Graphs, classes and results stay in Python, as objects with
\code{$}, \code{print}, \code{==}, \code{length}, \code{[[}, \code{[}, \code{head} and
\code{as.list}, and so with \code{lapply}. Shares are looked up by node, as in
\code{mec$edge_probabilities()["a", "b"]}. These objects do not outlast the R process.

\code{as.data.frame} gives the columns of Python's \code{to_pandas}, with the standard errors of
effects where they are known. A set of nodes is text, such as \code{"{a, b}"}, and no set is
\code{NA}. A graph gives its arcs, with an undirected edge both ways. Further arguments go to
\code{to_pandas}, and need pandas.

Positions count from 1: in \code{mec[[i]]}, \code{mec$index(dag)} and
\code{mec$orders(start, stop)}, which includes \code{stop}, and for the runs of
\code{ed$Pool(list)}. Orders hold nodes, not their positions. The runs of a bootstrap keep Python's
labels, from 0.
}
\section{Conditions}{
Errors have the class \code{equidag_error}, and most also \code{equidag_input_error},
\code{equidag_limit_error} or \code{equidag_no_extension_error}; the last has the fields
\code{witness} and \code{problems}. Warnings have the class \code{equidag_warning}, and some
\code{equidag_input_warning} or \code{equidag_single_dag_warning}. Those of your own functions
keep their classes, but a failing search is an \code{equidag_input_error} that names the run.
}
\examples{
\dontrun{
ed <- equidag()
mec <- ed$search(swiss)
mec$size
as.data.frame(ed$effects(mec, swiss, "Education", "Fertility"))
}
}
