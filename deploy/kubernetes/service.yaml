apiVersion: v1
kind: Service
metadata: { name: gncd }
spec:
  selector: { app: gncd }
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
