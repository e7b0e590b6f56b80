site_name: condsim
site_dir: build/docs
use_directory_urls: false  # so that the pages open from a folder
hooks: [scripts/readme_as_index.py]

theme:
  name: readthedocs
  highlightjs: false  # it would need a network

markdown_extensions: [tables, pymdownx.superfences, {pymdownx.highlight: {noclasses: true}}, {toc: {permalink: true}}]

validation:
  omitted_files: warn
  anchors: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            merge_init_into_class: true
            separate_signature: true

nav:
  - index.md
  - tutorial.md
  - The dashboard: [dashboard.md, maps.md, lessons.md, classroom.md]
  - In and out: [files.md, examples.md, exports.md, command-line.md]
  - The library: [library.md, models.md, margins.md, fitting.md, validation.md, storms.md, api.md]
  - Evidence: [skill.md, method.md, paper.md, performance.md]
  - development.md
