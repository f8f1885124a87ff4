module siete.dev/siete/hack/tools/helm

go 1.26.0
