using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Hosting;
using ActorStorage.Cluster.Security;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;

namespace ActorStorage.Cluster.Control;

/// <summary>
/// Calls the control API of the cluster that is up in a state folder, and waits while its primary moves.
/// </summary>
internal sealed class ControlClient(StateFolder folder) : IDisposable
{
    private const int MostTries = 3;
    private const int TransferBufferBytes = 1 << 20;
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(10);

    private readonly HttpClient _http = NewClient(null);

    /// <summary>Asks the primary at <paramref name="cluster"/> to admit a guest process, and tries only once.</summary>
    public static async Task<JoinResponse> JoinAsync(
        Uri cluster,
        string? token,
        TlsIdentity? tls,
        JoinRequest join,
        CancellationToken cancellation
    )
    {
        using var http = NewClient(tls);
        http.Timeout = 3 * AnswerTimeout;
        using var request = NewRequest(HttpMethod.Post, cluster.GetLeftPart(UriPartial.Authority), "join", token);
        request.Content = JsonContent.Create(join, options: JsonText.Options);
        using var response = await SendAsync(http, request, cancellation);
        return await ReadAsync<JoinResponse>(response, cancellation);
    }

    /// <summary>Null while no primary answers.</summary>
    public async Task<ClusterSummary?> TrySummaryAsync(CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(AnswerTimeout);
        try
        {
            using var response = await SendAsync(HttpMethod.Get, "cluster", null, timeout.Token);
            return await ReadAsync<ClusterSummary>(response, timeout.Token);
        }
        catch (Exception failure) when (failure is PrimaryUnreachableException or OperationCanceledException)
        {
            cancellation.ThrowIfCancellationRequested();
            return null;
        }
    }

    /// <summary>Waits for a primary for as long as any process lives that could become it.</summary>
    /// <exception cref="JobFailedException">No cluster is up.</exception>
    public async Task<ClusterSummary> SummaryAsync(CancellationToken cancellation)
    {
        ClusterSummary? summary = null;
        await Waiting.UntilAsync(HasAnsweredAsync, Ticks.StartUp, cancellation);
        return summary ?? throw new JobFailedException($"the cluster in {folder.Root} does not answer");

        async Task<bool> HasAnsweredAsync()
        {
            if (folder.Processes.Live().Count == 0 || !File.Exists(folder.PlanPath))
                throw new JobFailedException($"no cluster is up in {folder.Root}: start one with up");
            summary = await TrySummaryAsync(cancellation);
            return summary is not null;
        }
    }

    public async Task<CommandResult> RunAsync(Command command, CancellationToken cancellation)
    {
        // Only these are safe to retry. Any other may have been carried out by a primary that died before it answered.
        var reply = await RetryAsync(
            () => command is Show or Help or VerifyFiles or ReadFile or WriteFile,
            async () =>
            {
                var body = JsonContent.Create(new CommandRequest(command.Line), options: JsonText.Options);
                using var response = await SendAsync(HttpMethod.Post, "commands", body, cancellation);
                return await ReadAsync<CommandReply>(response, cancellation);
            },
            cancellation
        );
        return new CommandResult(reply.Result, reply.Text) { Failed = reply.Failed };
    }

    /// <param name="open">Called again if the primary moves in mid-put, provided that the stream could seek.</param>
    public Task<StoredReply> PutAsync(PutFile put, Func<Stream> open, CancellationToken cancellation)
    {
        var canRepeat = true;
        return RetryAsync(
            () => canRepeat,
            async () =>
            {
                using var bytes = open();
                canRepeat = bytes.CanSeek;
                using var response = await SendAsync(
                    HttpMethod.Put,
                    FileRoute(put),
                    new StreamContent(bytes, TransferBufferBytes),
                    cancellation
                );
                return await ReadAsync<StoredReply>(response, cancellation);
            },
            cancellation
        );
    }

    /// <param name="save">Runs the given copy on a target of its own, and keeps nothing if the copy fails.</param>
    public Task<StoredReply> GetAsync(GetFile get, Func<Func<Stream, Task>, Task> save, CancellationToken cancellation)
    {
        var canRepeat = true;
        return RetryAsync(
            () => canRepeat,
            async () =>
            {
                using var response = await SendAsync(HttpMethod.Get, FileRoute(get), null, cancellation);
                await using var body = await response.Content.ReadAsStreamAsync(cancellation);
                await save(async target =>
                {
                    canRepeat = target.CanSeek;
                    var buffer = new byte[TransferBufferBytes];
                    while (true)
                    {
                        var count = await OverNetworkAsync(() => body.ReadAsync(buffer, cancellation).AsTask());
                        if (count == 0)
                            return;
                        await target.WriteAsync(buffer.AsMemory(0, count), cancellation);
                    }
                });
                return new StoredReply(get.Name, response.Content.Headers.ContentLength ?? 0);
            },
            cancellation
        );
    }

    /// <summary>Follows the primary from process to process, until it is cancelled or the cluster is down.</summary>
    public async Task WatchAsync(Action<EventLine> happened, CancellationToken cancellation)
    {
        while (true)
        {
            await SummaryAsync(cancellation);
            try
            {
                using var response = await SendAsync(HttpMethod.Get, "events", null, cancellation);
                using var lines = new StreamReader(await response.Content.ReadAsStreamAsync(cancellation));
                while (await OverNetworkAsync(() => lines.ReadLineAsync(cancellation).AsTask()) is { } line)
                    happened(JsonSerializer.Deserialize<EventLine>(line, JsonText.Options)!);
            }
            catch (PrimaryUnreachableException)
            {
                await Task.Delay(Ticks.Tick, cancellation);
            }
        }
    }

    public void Dispose() => _http.Dispose();

    private static string FileRoute(Command command) => $"files?command={Uri.EscapeDataString(command.Line)}";

    private static HttpClient NewClient(TlsIdentity? tls)
    {
        // The token must go to the cluster and nowhere else.
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            ConnectTimeout = AnswerTimeout,
        };
        if (tls is not null)
        {
            handler.SslOptions.LocalCertificateSelectionCallback = (_, _, _, _, _) => tls.Certificate;
            handler.SslOptions.CertificateChainPolicy = tls.NewPolicy();
            handler.SslOptions.RemoteCertificateValidationCallback = (_, peer, _, _) => tls.Trusts(peer);
        }
        return new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
    }

    private static HttpRequestMessage NewRequest(HttpMethod method, string endpoint, string route, string? token) =>
        new(method, $"{endpoint}{ControlRoutes.Prefix}/{route}")
        {
            Headers = { Authorization = token is null ? null : new("Bearer", token) },
        };

    private static async Task<HttpResponseMessage> SendAsync(
        HttpClient http,
        HttpRequestMessage request,
        CancellationToken cancellation
    )
    {
        var response = await OverNetworkAsync(() =>
            http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation)
        );
        if (response.IsSuccessStatusCode)
            return response;
        using (response)
        {
            var error = UserText.Printable(
                (await ReadAsync<ErrorReply>(response, cancellation)).Error ?? $"{response.StatusCode}"
            );
            throw response.StatusCode switch
            {
                HttpStatusCode.BadRequest => new BadInputException(error),
                HttpStatusCode.ServiceUnavailable => new PrimaryUnreachableException(error),
                _ => new JobFailedException(error),
            };
        }
    }

    private static async Task<T> ReadAsync<T>(HttpResponseMessage response, CancellationToken cancellation)
    {
        try
        {
            return await OverNetworkAsync(() => response.Content.ReadFromJsonAsync<T>(JsonText.Options, cancellation))
                ?? throw new JsonException();
        }
        catch (JsonException malformed)
        {
            throw new JobFailedException(
                $"what answers is no cluster of this version (HTTP {(int)response.StatusCode})",
                malformed
            );
        }
    }

    /// <summary>Reports a broken connection as <see cref="PrimaryUnreachableException"/>.</summary>
    private static async Task<T> OverNetworkAsync<T>(Func<Task<T>> call)
    {
        try
        {
            return await call();
        }
        catch (Exception lost)
            when (lost
                    is HttpRequestException
                        or IOException
                        or OperationCanceledException { InnerException: TimeoutException }
            )
        {
            throw new PrimaryUnreachableException(
                $"the connection to the cluster failed: {lost.GetBaseException().Message}",
                lost
            );
        }
    }

    private async Task<HttpResponseMessage> SendAsync(
        HttpMethod method,
        string route,
        HttpContent? body,
        CancellationToken cancellation
    )
    {
        var endpoint = folder.Processes.Primary()?.Endpoint
            ?? throw new PrimaryUnreachableException("the primary is moving");
        using var request = NewRequest(method, endpoint, route, folder.ReadToken());
        request.Content = body;
        return await SendAsync(_http, request, cancellation);
    }

    private async Task<T> RetryAsync<T>(Func<bool> canRetry, Func<Task<T>> call, CancellationToken cancellation)
    {
        for (var tries = 1; ; tries++)
        {
            await SummaryAsync(cancellation);
            try
            {
                return await call();
            }
            catch (PrimaryUnreachableException) when (tries < MostTries && canRetry())
            {
                await Task.Delay(Ticks.Tick, cancellation);
            }
        }
    }
}
