# `make run` builds the controller as C, and runs it beside a simulated tank.
# `make plc` writes it for OpenPLC, CODESYS and TIA Portal.
PNC ?= pnc
CFLAGS ?= -std=c99 -pedantic -Wall -Wextra -O2

run: build/tank
	@build/tank

build/tank: tank.c build/mixer.c build/mixer.h
	$(CC) $(CFLAGS) -Ibuild tank.c build/mixer.c -o $@

plc: build/openplc.st build/mixer.plcopen.xml build/mixer.codesys.xml build/mixer.scl

build/openplc.st: build/mixer.st openplc.st
	cat $^ >$@

# The extension tells the format.
build/mixer.%: mixer.pnc
	@mkdir -p build
	$(PNC) build $< -o $@ --deny-warnings --quiet

test:
	$(PNC) test

clean:
	rm -rf build

.PHONY: run plc test clean
