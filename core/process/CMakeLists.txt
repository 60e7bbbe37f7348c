matident_sources(process subprocess.cc)
