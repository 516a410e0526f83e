using System.Net;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Processes;
using ActorStorage.Cluster.Security;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ActorStorage.Cluster.Fronts;

/// <summary>The cluster's one HTTP server. Its port moves with the front, so the endpoint outlives any process.</summary>
internal static class WebHost
{
    // A file's name travels in the address, escaped.
    private const int LongestRequestLine = 256 << 10;

    public static async Task<WebApplication> StartAsync(Front front, CancellationToken cancellation)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(server => Listen(server, front.Plan));
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, NoSignals>();
        var app = builder.Build();
        new ControlRoutes(front).MapTo(app);

        // The last front's socket closes a moment after its lock is freed.
        await Waiting.UntilAsync(() => Ports.IsFree(IPAddress.Loopback, front.Plan.Port), TimeSpan.FromSeconds(5), cancellation);
        await app.StartAsync(cancellation);
        return app;
    }

    private static void Listen(KestrelServerOptions server, ClusterPlan plan)
    {
        server.AddServerHeader = false;
        server.Limits.MaxRequestLineSize = LongestRequestLine;
        server.Listen(IPAddress.Loopback, plan.Port);
        if (plan.Exposure is not { } exposure)
            return;
        var tls = TlsIdentity.Load(exposure.Tls);
        server.Listen(IPAddress.Parse(exposure.Address), exposure.JoinPort, listener => listener.UseHttps(new HttpsConnectionAdapterOptions
        {
            ServerCertificate = tls.Certificate,
            ClientCertificateMode = ClientCertificateMode.RequireCertificate,
            CheckCertificateRevocation = false,
            ClientCertificateValidation = (peer, _, _) => tls.Trusts(peer),
            OnAuthenticate = (_, handshake) => handshake.CertificateChainPolicy = tls.NewPolicy(),
        }));
    }

    // The process, not the server, decides what Ctrl-C and SIGTERM mean.
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
