# `make` builds the controller and its picture, and again whenever a file that they need changes.
PNC ?= pnc

all: build/line.pnml build/line.svg

# One run writes both targets of a pattern rule, and the list of the files that it read.
build/%.pnml build/%.svg: %.pnc
	@mkdir -p build
	$(PNC) build $< -o build/$*.pnml -o build/$*.svg --depfile build/$*.d --deny-warnings

test:
	$(PNC) fmt --check .
	$(PNC) test

clean:
	rm -rf build

.PHONY: all test clean
-include $(wildcard build/*.d)
