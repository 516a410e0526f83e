using System.Net;
using ActorStorage.Emulation.Commands;
using ActorStorage.S3.Accounts;
using ActorStorage.S3.Signatures;
using ActorStorage.S3.Storage;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace ActorStorage.S3.Tests;

/// <summary>The S3 gateway on a loopback port, over a virtual cluster, with one bucket and AWS's own client.</summary>
internal sealed class TestGateway : TimeProvider, IAsyncDisposable
{
    public const string Bucket = "bucket";

    private readonly TempFolder _state = new();
    private readonly WebApplication _web;
    private readonly AccountCommands _accountCommands;

    static TestGateway() => Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");

    private TestGateway(string hocon, TimeSpan patience)
    {
        Cluster = new DrivenCluster(hocon);
        Accounts = AccountStore.Open(_state.Root);
        var store = new ObjectStore(Cluster.Files, patience);
        _accountCommands = new AccountCommands(Accounts, store);
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _web = builder.Build();
        _web.Run(new S3Gateway(store, Accounts, this).HandleAsync);
    }

    public DrivenCluster Cluster { get; }

    public AccountStore Accounts { get; }

    public Account First => Accounts.Named(AccountStore.FirstName);

    public string Endpoint => _web.Urls.Single();

    public AmazonS3Client S3 { get; private set; }

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    /// <summary>How far the gateway's clock is ahead of its clients'.</summary>
    public TimeSpan Ahead { get; set; }

    /// <param name="bucket">False leaves the catalog empty.</param>
    public static async Task<TestGateway> StartAsync(string hocon = "", TimeSpan? patience = null, bool bucket = true)
    {
        var gateway = new TestGateway(hocon, patience ?? TimeSpan.FromMinutes(1));
        await gateway._web.StartAsync();
        gateway.S3 = gateway.ClientOf(gateway.First);
        if (bucket)
            await gateway.S3.PutBucketAsync(Bucket);
        return gateway;
    }

    public static async Task Refused(int status, string code, Func<Task> call)
    {
        var error = await Assert.ThrowsAnyAsync<AmazonS3Exception>(call);
        Assert.Equal((status, code), ((int)error.StatusCode, error.ErrorCode));
    }

    public static async Task Refused(int status, string code, Task<HttpResponseMessage> call)
    {
        using var response = await call;
        Assert.Contains($"<Code>{code}</Code>", await response.Content.ReadAsStringAsync());
        Assert.Equal(status, (int)response.StatusCode);
    }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Ahead;

    public AmazonS3Client ClientOf(Account account) =>
        new(
            new BasicAWSCredentials(account.AccessKey, account.SecretKey),
            new AmazonS3Config
            {
                ServiceURL = Endpoint,
                AuthenticationRegion = "us-east-1",
                ForcePathStyle = true,
                MaxErrorRetry = 0,
            }
        );

    public Task<CommandResult> ConsoleAsync(string line) =>
        _accountCommands.RunAsync((AccountCommand)CommandParser.Parse(line, new NodeNames(1, 1)), default);

    public Task<PutObjectResponse> PutAsync(string key, byte[] bytes, AmazonS3Client client = null) =>
        (client ?? S3).PutObjectAsync(
            new()
            {
                BucketName = Bucket,
                Key = key,
                InputStream = new MemoryStream(bytes),
            }
        );

    public Task<byte[]> GetAsync(string key, AmazonS3Client client = null) =>
        BytesOf((client ?? S3).GetObjectAsync(Bucket, key));

    public static async Task<byte[]> BytesOf(Task<GetObjectResponse> call)
    {
        using var response = await call;
        using var bytes = new MemoryStream();
        await response.ResponseStream.CopyToAsync(bytes);
        return bytes.ToArray();
    }

    public async Task<string[]> KeysAsync() =>
        [.. (await S3.ListObjectsV2Async(new() { BucketName = Bucket })).S3Objects?.Select(entry => entry.Key) ?? []];

    /// <summary>For requests that the SDK will not make. The target and the headers go as they are, signed.</summary>
    /// <param name="headers">Each as <c>name: value</c>.</param>
    public Task<HttpResponseMessage> SendAsync(
        string method,
        string target,
        byte[] body = null,
        params string[] headers
    )
    {
        var signer = new SignatureV4(First.SecretKey, DateTimeOffset.UtcNow, "us-east-1");
        string[] usual =
        [
            $"host: {new Uri(Endpoint).Authority}",
            $"x-amz-date: {signer.Timestamp}",
            "x-amz-content-sha256: UNSIGNED-PAYLOAD",
        ];
        List<(string Name, string Value)> signed =
        [
            .. headers
                .Concat(usual)
                .Select(header => header.Split(": ", 2))
                .Select(pair => (Name: pair[0], pair[1]))
                .DistinctBy(pair => pair.Name)
                .OrderBy(pair => pair.Name, StringComparer.Ordinal),
        ];
        var (path, query) = S3Request.Split(target, '?');
        var parameters = query
            .Split('&', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => S3Request.Split(Uri.UnescapeDataString(pair), '='));
        var payload = signed.Find(header => header.Name == "x-amz-content-sha256").Value;
        var signature = signer.OfRequest(method, path, SignatureV4.EscapeQuery(parameters), signed, payload);
        var authorization =
            $"{SignatureV4.Algorithm} Credential={First.AccessKey}/{signer.Scope},"
            + $"SignedHeaders={string.Join(';', signed.Select(header => header.Name))},Signature={signature}";
        return SendAsIsAsync(method, target, body, [.. signed, ("authorization", authorization)]);
    }

    public Task<HttpResponseMessage> SendAsIsAsync(
        string method,
        string target,
        byte[] body,
        params (string Name, string Value)[] headers
    )
    {
        var uri = new Uri(
            Endpoint + target,
            new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true }
        );
        var request = new HttpRequestMessage(new HttpMethod(method), uri);
        request.Content = body is null ? null : new ByteArrayContent(body);
        foreach (var (name, value) in headers)
        {
            if (!request.Headers.TryAddWithoutValidation(name, value))
                request.Content.Headers.TryAddWithoutValidation(name, value);
        }
        return Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    public async ValueTask DisposeAsync()
    {
        S3.Dispose();
        Http.Dispose();
        await _web.DisposeAsync();
        Cluster.Dispose();
        _state.Dispose();
    }
}
