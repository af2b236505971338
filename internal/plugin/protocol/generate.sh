#!/bin/sh
# Writes the Go code for both .proto files, and the Python code for copula.proto.
# It needs protoc 3.21, Debian's protobuf-compiler:
# Debian's Python cannot read what a later one writes.
set -eu
tools=$(mktemp -d)
trap 'rm -r "$tools"' EXIT
GOBIN=$tools go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
GOBIN=$tools go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.5.1

PATH=$tools:$PATH protoc copula.proto parts.proto \
	--go_out=paths=source_relative:. --go-grpc_out=paths=source_relative:. \
	--python_out="$tools"
printf '# flake8: noqa\n# mypy: ignore-errors\n' |
	cat - "$tools/copula_pb2.py" >../../../examples/plugins/python/copula_pb2.py
