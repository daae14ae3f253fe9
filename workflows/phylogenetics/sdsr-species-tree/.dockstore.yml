version: 1.2
workflows:
- name: main
  subclass: Galaxy
  publish: true
  primaryDescriptorPath: /sdsr-species-tree.ga
  testParameterFiles:
  - /sdsr-species-tree-tests.yml
  authors:
  - name: The SDSR for Galaxy contributors
