using System.Security.Cryptography;
using System.Xml.Linq;
using ActorStorage.Emulation.Input;
using ActorStorage.S3.Accounts;
using ActorStorage.S3.Operations;
using ActorStorage.S3.Signatures;

namespace ActorStorage.S3.Client;

/// <summary>An S3 request before it is signed.</summary>
/// <param name="Path">Not escaped.</param>
internal sealed record OutgoingRequest(HttpMethod Method, string Path, params (string Name, string Value)[] Query)
{
    public ReadOnlyMemory<byte> Body { get; init; }

    public IReadOnlyList<(string Name, string Value)> Headers { get; init; } = [];
}

/// <summary>
/// Signs and sends the tool's own requests. AWS's SDK would read the user's AWS settings, and would resolve <c>..</c>
/// in a key.
/// </summary>
/// <param name="findEndpoint">
/// Asked after a broken connection. It waits while another process takes the gateway over.
/// </param>
internal sealed class S3Connection(string endpoint, Func<CancellationToken, Task<string>> findEndpoint, Account account)
    : IDisposable
{
    public const int MostTries = 4;

    private static readonly UriCreationOptions Uncanonicalized = new()
    {
        DangerousDisablePathAndQueryCanonicalization = true,
    };

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = TimeSpan.FromMinutes(10),
    };
    private string _endpoint = endpoint;

    /// <returns>A success, whose body is still to be read.</returns>
    public async Task<HttpResponseMessage> SendAsync(OutgoingRequest request, CancellationToken cancellation)
    {
        for (var tries = 1; ; tries++)
        {
            try
            {
                using var signed = Sign(request);
                var response = await _http.SendAsync(signed, HttpCompletionOption.ResponseHeadersRead, cancellation);
                return response.IsSuccessStatusCode ? response : throw await ErrorOfAsync(response, cancellation);
            }
            catch (Exception broken)
                when (broken is HttpRequestException or TaskCanceledException { InnerException: TimeoutException })
            {
                if (tries == MostTries || broken is TaskCanceledException)
                    throw new JobFailedException(
                        $"the gateway at {_endpoint} does not answer: {broken.Message}",
                        broken
                    );
                await Task.Delay(TimeSpan.FromSeconds(tries - 1), cancellation);
                _endpoint = await findEndpoint(cancellation);
            }
        }
    }

    /// <summary>Sends a request whose answer is an XML document.</summary>
    public async Task<XElement> AskAsync(OutgoingRequest request, CancellationToken cancellation)
    {
        using var response = await SendAsync(request, cancellation);
        return await DocumentOfAsync(response, cancellation);
    }

    /// <summary>Sends a request whose answer has no body of interest.</summary>
    /// <returns>The ETag, if the response has one.</returns>
    public async Task<string?> TellAsync(OutgoingRequest request, CancellationToken cancellation)
    {
        using var response = await SendAsync(request, cancellation);
        return response.Headers.ETag?.Tag;
    }

    public void Dispose() => _http.Dispose();

    private static async Task<XElement> DocumentOfAsync(HttpResponseMessage response, CancellationToken cancellation) =>
        S3Xml.Parse(new MemoryStream(await response.Content.ReadAsByteArrayAsync(cancellation)));

    private static async Task<S3Exception> ErrorOfAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        using (response)
        {
            var error =
                response.Content.Headers.ContentType?.MediaType == "application/xml"
                    ? await DocumentOfAsync(response, cancellation)
                    : null;
            var status = (int)response.StatusCode;
            return new S3Exception(
                status,
                error?.Text("Code") ?? $"HTTP {status}",
                error?.Text("Message") ?? $"{response.ReasonPhrase}."
            );
        }
    }

    private HttpRequestMessage Sign(OutgoingRequest request)
    {
        var path = SignatureV4.EscapePath(request.Path);
        var query = SignatureV4.EscapeQuery(request.Query);
        var signer = new SignatureV4(account.SecretKey, DateTimeOffset.UtcNow, Buckets.Region);
        var payload = Convert.ToHexStringLower(SHA256.HashData(request.Body.Span));
        (string Name, string Value)[] signed =
        [
            ("host", new Uri(_endpoint).Authority),
            ("x-amz-content-sha256", payload),
            ("x-amz-date", signer.Timestamp),
        ];
        var authorization =
            $"{SignatureV4.Algorithm} Credential={account.AccessKey}/{signer.Scope}, "
            + $"SignedHeaders={string.Join(';', signed.Select(header => header.Name))}, "
            + $"Signature={signer.OfRequest(request.Method.Method, path, query, signed, payload)}";
        var message = new HttpRequestMessage(request.Method, new Uri($"{_endpoint}{path}?{query}", Uncanonicalized));
        foreach (var (name, value) in signed.Concat(request.Headers).Append(("authorization", authorization)))
            message.Headers.TryAddWithoutValidation(name, value);
        if (!request.Body.IsEmpty)
            message.Content = new ReadOnlyMemoryContent(request.Body);
        return message;
    }
}
