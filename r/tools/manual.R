# Runs the transcripts of a page of the manual, and fails unless each prints what the page shows.
# From the root of the repository: Rscript r/tools/manual.R docs/r.md

options(warn = 2) # the page would not show it

local({
  lines <- readLines(commandArgs(trailingOnly = TRUE), encoding = "UTF-8")
  fences <- matrix(grep("^```", lines), nrow = 2)
  blocks <- apply(fences, 2, function(ends) lines[(ends[1] + 1):(ends[2] - 1)], simplify = FALSE)
  transcript <- unlist(Filter(function(block) startsWith(block[1], "> "), blocks))
  if (!length(transcript)) stop("the page has no examples")

  steps <- split(transcript, cumsum(startsWith(transcript, "> ")))
  for (step in steps) {
    is_code <- grepl("^[>+] ", step)
    code <- parse(text = substring(step[is_code], 3))
    printed <- trimws(capture.output(source(exprs = code, print.eval = TRUE)), "right")
    if (!identical(printed, step[!is_code])) {
      writeLines(c(step, "but it printed:", printed), stderr())
      quit(status = 1)
    }
  }
  cat(length(steps), "examples print what the page shows.\n")
})
