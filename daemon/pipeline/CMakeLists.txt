palemap_library(palemap_pipeline PUBLIC palemap_store palemap_view PRIVATE palemap_log Threads::Threads)
