# Every pod holds all the services. It needs two secrets: gncd-tls, and gncd-token with a key `token`.
apiVersion: apps/v1
kind: Deployment
metadata: { name: gncd }
spec:
  selector: { matchLabels: { app: gncd } }
  strategy: { rollingUpdate: { maxUnavailable: 0 } }
  template:
    metadata:
      labels: { app: gncd }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # their GNCD_* variables could be taken for settings
      terminationGracePeriodSeconds: 25
      securityContext: { runAsNonRoot: true, fsGroup: 10001, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: gncd
          image: gncd
          env:
            - { name: GNCD_TLS_CERT, value: /secrets/tls/tls.crt }
            - { name: GNCD_TLS_KEY, value: /secrets/tls/tls.key }
            - { name: GNCD_TOKEN_FILE, value: /secrets/token/token }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: metrics, containerPort: 9464 }
          # New connections still come for a moment after the pod has left the Service.
          lifecycle: { preStop: { exec: { command: [sleep, "5"] } } }
          startupProbe: { grpc: { port: 50052 }, periodSeconds: 2, failureThreshold: 150 }
          readinessProbe: { grpc: { port: 50052 }, periodSeconds: 2 }
          livenessProbe: { grpc: { port: 50052 }, periodSeconds: 10, timeoutSeconds: 5 }
          resources:
            requests: { cpu: "1", memory: 512Mi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: tls, mountPath: /secrets/tls, readOnly: true }
            - { name: token, mountPath: /secrets/token, readOnly: true }
      volumes:
        - { name: tmp, emptyDir: { sizeLimit: 256Mi } }
        - { name: tls, secret: { secretName: gncd-tls } }
        - { name: token, secret: { secretName: gncd-token } }
