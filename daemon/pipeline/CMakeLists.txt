palemap_library(palemap_pipeline PUBLIC palemap_store palemap_view PRIVATE palemap_log Threads::Threads
  PRECOMPILE <mutex> <palemap/v1/service.pb.h> <palemap/v1/store.pb.h> <thread>)
