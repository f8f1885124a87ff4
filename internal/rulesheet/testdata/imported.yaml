---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata:
  labels:
    ss7.siete.dev/import: import
  name: import-301-735d49a0
spec:
  match:
    prefixes:
      - "0034"
    ranges:
      - {from: "3370", to: "3379"}
  translate:
    targets:
      - pointCode: "301"
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata:
  labels:
    ss7.siete.dev/import: import
  name: import-hlr-a-32071d09
spec:
  match:
    prefixes:
      - "34600111"
  translate:
    routeOn: SSN
    targets:
      - pointCode: hlr-a
        ssn: 6
      - pointCode: hlr-b
        priority: 1
        ssn: 6
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata:
  labels:
    ss7.siete.dev/import: import
  name: import-no-3756072a
spec:
  match:
    prefixes:
      - ""
  translate:
    targets:
      - pointCode: "no"
