apiVersion: apps/v1
kind: Deployment
metadata:
  name: siete-operator
  labels: {app.kubernetes.io/name: siete, app.kubernetes.io/component: operator}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: siete, app.kubernetes.io/component: operator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: siete, app.kubernetes.io/component: operator}
    spec:
      serviceAccountName: siete-operator
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: operator
          image: siete.dev/siete
          args: [operator, "--admin=:9905", "--image=$(IMAGE)", --service=siete-operator]
          env:
            - {name: IMAGE, value: siete.dev/siete}
          ports:
            - {name: admin, containerPort: 9905}
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 2
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: 50m, memory: 64Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: siete-operator
  labels: {app.kubernetes.io/name: siete, app.kubernetes.io/component: operator}
spec:
  selector: {app.kubernetes.io/name: siete, app.kubernetes.io/component: operator}
  ports:
    - {name: admin, port: 9905, targetPort: admin}
