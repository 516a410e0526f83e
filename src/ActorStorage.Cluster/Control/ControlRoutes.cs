using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Threading.Channels;
using ActorStorage.Cluster.Primaries;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core.Features;
using Serilog;

namespace ActorStorage.Cluster.Control;

/// <summary>
/// The HTTP control API of the primary. Its prefix cannot clash with S3, since no bucket's name starts with an
/// underscore.
/// </summary>
internal sealed partial class ControlRoutes(Primary primary)
{
    public const string Prefix = "/_control";
    public const int MostNodesOfAGuest = 1000;
    private const int LargestDocumentBytes = 256 << 10;
    private const int MostEventsWaiting = 10_000;

    private static readonly JsonSerializerOptions SingleLineJson = new(JsonText.Options) { WriteIndented = false };

    private delegate Task Handler(HttpContext http, CancellationToken cancellation);

    public void MapTo(IEndpointRouteBuilder routes)
    {
        routes.MapGet(
            $"{Prefix}/cluster",
            Guarded(async (http, _) => await ReplyAsync(http, await primary.SummaryAsync()))
        );
        routes.MapPost($"{Prefix}/commands", Guarded(RunCommandAsync));
        routes.MapGet($"{Prefix}/events", Guarded(StreamEventsAsync));
        routes.MapPut($"{Prefix}/files", Guarded(PutAsync));
        routes.MapGet($"{Prefix}/files", Guarded(GetAsync));
        // A holder of a certificate can join the Akka cluster anyway, so a guest need not be given the token too.
        routes.MapPost($"{Prefix}/join", Guarded(JoinAsync, acceptCertificate: true));
    }

    private static Task ReplyAsync<T>(HttpContext http, T document, int status = StatusCodes.Status200OK)
    {
        http.Response.StatusCode = status;
        return http.Response.WriteAsJsonAsync(document, JsonText.Options);
    }

    private static async Task<T> ReadAsync<T>(HttpContext http, CancellationToken cancellation)
    {
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = LargestDocumentBytes;
        try
        {
            return await JsonSerializer.DeserializeAsync<T>(http.Request.Body, JsonText.Options, cancellation)
                ?? throw new BadInputException("the request has no JSON object");
        }
        catch (Exception bad) when (bad is JsonException or BadHttpRequestException)
        {
            throw new BadInputException($"the request cannot be read: {bad.Message}", bad);
        }
    }

    private static int StatusOf(Exception failure) =>
        failure switch
        {
            BadInputException => StatusCodes.Status400BadRequest,
            StorageException { ErrorCode: ErrorCode.NotFound } => StatusCodes.Status404NotFound,
            _ => Failures.IsExpected(failure)
                ? StatusCodes.Status409Conflict
                : StatusCodes.Status500InternalServerError,
        };

    /// <summary>Wraps a handler with the check of the token, and turns its failures into error replies.</summary>
    private RequestDelegate Guarded(Handler handle, bool acceptCertificate = false) =>
        async http =>
        {
            using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(
                http.RequestAborted,
                primary.Stopping
            );
            try
            {
                var isCertified = acceptCertificate && http.Connection.ClientCertificate is not null;
                if (!isCertified && !ControlToken.IsIn(http.Request, primary.Token))
                    await ReplyAsync(
                        http,
                        new ErrorReply("this needs the cluster's token"),
                        StatusCodes.Status401Unauthorized
                    );
                else if (primary.IsTerminating)
                    await ReplyAsync(
                        http,
                        new ErrorReply("the primary is moving"),
                        StatusCodes.Status503ServiceUnavailable
                    );
                else
                    await handle(http, cancellation.Token);
            }
            catch (Exception failure)
            {
                if (failure is not OperationCanceledException && !Failures.IsExpected(failure))
                    Log.Error(failure, "a request to {Path} failed", http.Request.Path.Value);
                // Once the status has been sent, only a broken connection can tell the client that the body is
                // incomplete.
                if (http.Response.HasStarted || cancellation.IsCancellationRequested)
                {
                    http.Abort();
                    return;
                }
                http.Response.Clear();
                await ReplyAsync(http, new ErrorReply(failure.Message), StatusOf(failure));
            }
        };

    private async Task<Command> ParseAsync(string line) =>
        CommandParser.Parse(line, await primary.Interpreter.NodeNamesAsync());

    private async Task RunCommandAsync(HttpContext http, CancellationToken cancellation)
    {
        var command = await ParseAsync((await ReadAsync<CommandRequest>(http, cancellation)).Command ?? "");
        if (command is DataCommand or Fault)
            await primary.Ready.WaitAsync(cancellation);
        var result = await primary.Interpreter.RunAsync(command, timed: false, cancellation);
        await ReplyAsync(
            http,
            new CommandReply(
                JsonSerializer.SerializeToElement(result.Document, JsonText.Options),
                result.Text,
                result.Failed
            )
        );
    }

    private async Task StreamEventsAsync(HttpContext http, CancellationToken cancellation)
    {
        var events = Channel.CreateBounded<TimedEvent>(
            new BoundedChannelOptions(MostEventsWaiting) { FullMode = BoundedChannelFullMode.DropOldest }
        );
        void Enqueue(TimedEvent happened) => events.Writer.TryWrite(happened);
        primary.Happened += Enqueue;
        try
        {
            http.Response.ContentType = "application/x-ndjson";
            await http.Response.Body.FlushAsync(cancellation);
            await foreach (var (at, happened) in events.Reader.ReadAllAsync(cancellation))
            {
                var document = new EventLine(at.Hours, happened.Kind, happened.Sentence);
                var line = JsonSerializer.Serialize(document, SingleLineJson);
                await http.Response.WriteAsync(line + "\n", cancellation);
            }
        }
        finally
        {
            primary.Happened -= Enqueue;
        }
    }

    private async Task PutAsync(HttpContext http, CancellationToken cancellation)
    {
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        // The client may be reading from a slow pipe, so there is no minimum rate.
        http.Features.Get<IHttpMinRequestBodyDataRateFeature>()?.MinDataRate = null;
        var file = await primary.Files.PutAsync(
            await BeginTransferAsync(http, cancellation),
            http.Request.Body,
            null,
            cancellation
        );
        await ReplyAsync(http, new StoredReply(file.Name, file.Length));
    }

    private async Task GetAsync(HttpContext http, CancellationToken cancellation)
    {
        using var open = await primary.Files.OpenAsync(await BeginTransferAsync(http, cancellation), cancellation);
        http.Response.ContentType = "application/octet-stream";
        http.Response.ContentLength = open.File.Length;
        await open.CopyToAsync(http.Response.Body, 0, open.File.Length, cancellation);
    }

    /// <returns>The file's name. A console gives its whole command instead, for the journal.</returns>
    private async Task<string> BeginTransferAsync(HttpContext http, CancellationToken cancellation)
    {
        await primary.Ready.WaitAsync(cancellation);
        if (http.Request.Query["command"] is not [{ } line])
        {
            if (http.Request.Query["name"] is not [{ } name])
                throw new BadInputException("the address needs one ?name=");
            return name;
        }
        var command = await ParseAsync(line);
        var named = (HttpMethods.IsPut(http.Request.Method) ? (command as PutFile)?.Name : (command as GetFile)?.Name)
            ?? throw new BadInputException($"{UserText.Quote(line)} is not this transfer's command");
        await primary.RecordAsync(new CommandGiven(command.Line, Timed: false));
        return named;
    }

    private async Task JoinAsync(HttpContext http, CancellationToken cancellation)
    {
        var request = await ReadAsync<JoinRequest>(http, cancellation);
        if (
            !GuestName().IsMatch(request.Name ?? "")
            || request.Nodes is < 1 or > MostNodesOfAGuest
            || !IPAddress.TryParse(request.Address, out var address)
        )
            throw new BadInputException("the request to join is malformed");
        var isKnownGuest =
            request.Cluster == primary.Plan.Id && primary.Plan.Guests.Any(guest => guest.Name == request.Name);
        if (request.Cluster is not null && !isKnownGuest)
            throw new BadInputException(
                "the disks in this state folder belong to another cluster: choose another --state"
            );
        if (request.Marks?.Any(mark => !mark.IsIn(primary.Folder.Journal(), primary.Plan.Id)) == true)
            throw new JobFailedException(
                "the disks in this state folder are ahead of the cluster's journal, and would lose "
                    + "their newer pieces: put the newer journal back, "
                    + "or keep them for salvage and choose another --state"
            );
        if (primary.Plan.Exposure is not null && !http.Request.IsHttps)
            throw new BadInputException("this cluster uses TLS: join at the https address that up printed, with --tls");
        if (IPAddress.IsLoopback(address) && http.Connection.LocalIpAddress is { } own && !IPAddress.IsLoopback(own))
            throw new BadInputException(
                $"the cluster listens on {own}, so --listen must be an address at which it can reach this host"
            );
        await ReplyAsync(http, primary.Admit(request.Name!, request.Nodes));
    }

    [GeneratedRegex(@"^g[0-9a-f]{8}\z")]
    private static partial Regex GuestName();
}
