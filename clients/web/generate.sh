#!/bin/sh
# Writes the types of the daemon's JSON into generated/, from the .proto files. Only tsc reads them.
set -eu
mkdir -p generated
protoc -I ../../proto --plugin=node_modules/.bin/protoc-gen-ts_proto --ts_proto_out=generated \
  --ts_proto_opt=onlyTypes=true,snakeToCamel=false,forceLong=string,stringEnums=true \
  --ts_proto_opt=useOptionals=messages palemap/v1/service.proto
