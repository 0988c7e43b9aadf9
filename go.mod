module github.com/thicket-graph/thicket

go 1.26.0
