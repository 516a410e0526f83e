using System.Diagnostics;
using ActorStorage.S3.Accounts;
using ActorStorage.S3.Client;

namespace ActorStorage.Benchmarks.Clusters;

/// <summary>Sixteen S3 clients, each of which puts one object of 4 KiB after another.</summary>
internal sealed class SmallPuts(string endpoint, string accessKey, string secretKey) : IDisposable
{
    public const int ObjectBytes = 4096;

    private const int Clients = 16;

    private readonly S3Connection _s3 = new(
        endpoint,
        _ => Task.FromResult(endpoint),
        new Account("benchmark", accessKey, secretKey, null)
    );

    private int _stored;

    public long BytesStored => (long)_stored * ObjectBytes;

    /// <returns>Puts a second.</returns>
    public async Task<double> PutAsync(int count)
    {
        if (_stored == 0)
            await _s3.TellAsync(new OutgoingRequest(HttpMethod.Put, "/bucket"), default);
        var watch = Stopwatch.StartNew();
        await Parallel.ForAsync(
            _stored,
            _stored + count,
            new ParallelOptions { MaxDegreeOfParallelism = Clients },
            PutOneAsync
        );
        _stored += count;
        return count / watch.Elapsed.TotalSeconds;
    }

    public void Dispose() => _s3.Dispose();

    private async ValueTask PutOneAsync(int number, CancellationToken cancellation)
    {
        var bytes = new byte[ObjectBytes];
        Random.Shared.NextBytes(bytes);
        var put = new OutgoingRequest(HttpMethod.Put, $"/bucket/object-{number:000000}") { Body = bytes };
        await _s3.TellAsync(put, cancellation);
    }
}
