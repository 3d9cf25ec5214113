site_name: openfes
site_description: Free-energy surfaces of molecules from OpenMM, with error bars

# The site needs no network and no server: its links name files, and it uses the reader's fonts.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, toc.follow]
extra_css: [style.css]

nav:
  - index.md
  - building.md
  - systems.md
  - cvs.md
  - restraints.md
  - methods.md
  - commands.md
  - clusters.md
  - config.md
  - python.md
  - accuracy.md
  - theory.md
  - troubleshooting.md
  - glossary.md
  - development.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 4}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [scripts/tools/griffe_public_api.py]
            heading_level: 4
            show_root_heading: true
            show_root_full_path: false
            show_symbol_type_heading: true
            show_source: false
            show_bases: false
            show_labels: true
            separate_signature: true
            merge_init_into_class: true
            inherited_members: true
            members_order: source
            filters: ["!^_"]
            docstring_section_style: list
            docstring_options:
              # The arguments of a class of settings are its fields, which no signature lists.
              warn_unknown_params: false
              warn_missing_types: false
              returns_multiple_items: false
              returns_named_value: false
