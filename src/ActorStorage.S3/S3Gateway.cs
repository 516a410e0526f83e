using System.Security.Cryptography;
using System.Xml.Linq;
using ActorStorage.Emulation.Clients;
using ActorStorage.S3.Accounts;
using ActorStorage.S3.Operations;
using ActorStorage.S3.Signatures;
using ActorStorage.S3.Storage;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Serilog;

namespace ActorStorage.S3;

/// <summary>Answers S3 requests: checks the signature, picks the operation and words its failure.</summary>
internal sealed class S3Gateway(ObjectStore store, AccountStore accounts, TimeProvider clock)
{
    /// <summary>Raised after each response, with the S3 operation's name and the HTTP status.</summary>
    public event Action<string, int>? Answered;

    /// <summary>
    /// Requests wait for this, so that a cluster that is starting does not call its objects unavailable.
    /// </summary>
    public Task Ready { get; init; } = Task.CompletedTask;

    /// <summary>
    /// Whether a request is for S3, and not for the cluster's own routes. No bucket's name starts with an underscore,
    /// and a bucket called "metrics" or "health" is told from the route by the signature.
    /// </summary>
    public static bool Claims(HttpContext http) =>
        S3Request.Split(S3Request.TargetOf(http), '?').Before switch
        {
            ['/', '_', ..] => false,
            "/metrics" or "/health" => Authenticator.IsSigned(http.Request),
            "/" when http.Request.Headers.Accept.ToString().Contains("text/html") => Authenticator.IsSigned(
                http.Request
            ),
            _ => true,
        };

    public async Task HandleAsync(HttpContext http)
    {
        var id = RandomNumberGenerator.GetHexString(16);
        var name = "Unknown";
        http.Response.Headers["x-amz-request-id"] = id;
        // Each operation has a limit of its own.
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        // Kestrel sends no 100 Continue for an empty body, after which the aws command misreads the connection's next
        // response.
        if (http.Request is { ContentLength: 0, Headers.Expect.Count: > 0 })
            http.Response.Headers.Connection = "close";
        try
        {
            var request = new S3Request(http);
            var caller = Authenticator.Authenticate(request, accounts, clock.GetUtcNow());
            (name, var operation) = Routes.Find(request);
            await Ready.WaitAsync(store.Patience, http.RequestAborted);
            await operation(new S3Call(request, caller, store, clock));
        }
        catch (Exception) when (http.RequestAborted.IsCancellationRequested)
        {
            return;
        }
        catch (Exception failure)
        {
            var error = Explain(failure, name);
            await RefuseAsync(http, error, id);
            Answered?.Invoke(name, error.Status);
            return;
        }
        Answered?.Invoke(name, http.Response.StatusCode);
    }

    private static S3Exception Explain(Exception failure, string operation)
    {
        switch (failure)
        {
            case S3Exception error:
                return error;
            case StorageException refused:
                return S3Exception.From(refused);
            case TimeoutException or OperationCanceledException:
                return new(503, "ServiceUnavailable", "The cluster is starting or stopping.");
            case BadHttpRequestException { StatusCode: 408 }:
                return new(400, "RequestTimeout", "The body came too slowly.");
            case IOException broken:
                return S3Exception.IncompleteBody(broken.Message);
            default:
                Log.Error(failure, "The S3 operation {Operation} failed", operation);
                return new(500, "InternalError", "The gateway has a fault, which is in the cluster's log.");
        }
    }

    private static Task RefuseAsync(HttpContext http, S3Exception error, string id)
    {
        // Part of an object has gone out. A broken connection is the only way left to say that it is not whole.
        if (http.Response.HasStarted)
        {
            http.Abort();
            return Task.CompletedTask;
        }
        var range = http.Response.Headers.ContentRange;
        http.Response.Clear();
        http.Response.StatusCode = error.Status;
        http.Response.Headers["x-amz-request-id"] = id;
        if (error.Status == StatusCodes.Status416RangeNotSatisfiable)
            http.Response.Headers.ContentRange = range;
        // A client that waited for 100 Continue never sends its body, so its next request would be read as that body.
        if (http.Request.Headers.Expect.Count > 0)
            http.Response.Headers.Connection = "close";
        return S3Xml.SendAsync(
            http.Response,
            new XElement(
                "Error",
                new XElement("Code", error.Code),
                new XElement("Message", error.Message),
                new XElement("Resource", S3Request.Split(S3Request.TargetOf(http), '?').Before),
                new XElement("RequestId", id)
            )
        );
    }
}
