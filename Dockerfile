FROM node:20.19.5-alpine3.22 AS build
WORKDIR /opt/vvo
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY config config
COPY console console
COPY kernels kernels
COPY simulators simulators
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:20.19.5-alpine3.22
WORKDIR /opt/vvo
COPY LICENSE package.json ./
COPY console/static console/static
COPY --from=build /opt/vvo/node_modules node_modules
COPY --from=build /opt/vvo/config config
COPY --from=build /opt/vvo/dist dist
RUN chmod +x dist/src/cli/main.js \
  && ln -s /opt/vvo/dist/src/cli/main.js /usr/local/bin/vvo \
  && mkdir -p /var/lib/vvo \
  && chown 1000:1000 /var/lib/vvo
ENV NODE_ENV=production
USER 1000:1000
EXPOSE 9464
ENTRYPOINT ["vvo"]
CMD ["--help"]
