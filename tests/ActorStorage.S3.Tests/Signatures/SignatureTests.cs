using System.IO.Pipelines;
using System.Text;
using ActorStorage.S3.Bodies;
using ActorStorage.S3.Signatures;
using Amazon.S3;
using Amazon.S3.Model;
using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests.Signatures;

public sealed class SignatureTests : IAsyncLifetime
{
    private TestGateway Gateway { get; set; }

    public async Task InitializeAsync() => Gateway = await StartAsync();

    public async Task DisposeAsync() => await Gateway.DisposeAsync();

    [Fact]
    public async Task A_wrong_secret_an_unknown_key_and_no_signature_are_refused_with_nothing_stored()
    {
        using var wrong = Gateway.ClientOf(Gateway.First with { SecretKey = "wrong" });
        using var unknown = Gateway.ClientOf(Gateway.First with { AccessKey = "UNKNOWN" });

        await Refused(403, "SignatureDoesNotMatch", () => Gateway.PutAsync("key", [1], wrong));
        await Refused(403, "InvalidAccessKeyId", () => Gateway.PutAsync("key", [1], unknown));
        await Refused(403, "AccessDenied", Gateway.SendAsIsAsync("PUT", "/bucket/key", [1]));

        Assert.Empty(await Gateway.KeysAsync());
    }

    [Fact]
    public async Task A_request_from_long_ago_is_refused()
    {
        Gateway.Ahead = TimeSpan.FromMinutes(16);

        await Refused(403, "RequestTimeTooSkewed", Gateway.SendAsync("GET", "/bucket"));
    }

    [Theory]
    [InlineData("Bearer x", "InvalidRequest")]
    [InlineData("AWS4-HMAC-SHA256", "AuthorizationHeaderMalformed")]
    [InlineData("AWS4-HMAC-SHA256 Credential=a/b,SignedHeaders=,Signature=", "AuthorizationHeaderMalformed")]
    public Task A_malformed_header_is_refused(string header, string code) =>
        Refused(
            400,
            code,
            Gateway.SendAsIsAsync(
                "GET",
                "/",
                null,
                ("Authorization", header),
                ("Date", $"{DateTimeOffset.UtcNow:r}"),
                ("x-amz-content-sha256", "UNSIGNED-PAYLOAD")
            )
        );

    [Fact]
    public async Task A_presigned_URL_does_what_was_signed_and_no_more_until_it_expires()
    {
        var (put, get) = (await PresignAsync(HttpVerb.PUT), await PresignAsync(HttpVerb.GET));

        await Refused(403, "SignatureDoesNotMatch", Gateway.SendAsIsAsync("PUT", get, [1]));
        await Refused(
            403,
            "SignatureDoesNotMatch",
            Gateway.SendAsIsAsync("PUT", put.Replace("/bucket/a", "/bucket/b"), [1])
        );
        await Refused(403, "SignatureDoesNotMatch", Gateway.SendAsIsAsync("PUT", put + "&x-amz-meta-a=1", [1]));
        await Refused(
            403,
            "AccessDenied",
            Gateway.SendAsIsAsync("PUT", put, [1], ("x-amz-copy-source", "bucket/other"))
        );
        Assert.Empty(await Gateway.KeysAsync());
        (await Gateway.SendAsIsAsync("PUT", put, [7])).EnsureSuccessStatusCode();
        Assert.Equal([7], await (await Gateway.SendAsIsAsync("GET", get, null)).Content.ReadAsByteArrayAsync());

        Gateway.Ahead = TimeSpan.FromMinutes(61);

        await Refused(403, "AccessDenied", Gateway.SendAsIsAsync("GET", get, null));
        await Refused(403, "AccessDenied", Gateway.SendAsIsAsync("PUT", put, [8]));
        Gateway.Ahead = TimeSpan.Zero;
        Assert.Equal([7], await Gateway.GetAsync("a +é"));
    }

    // The URL was made by botocore 1.43, for these keys.
    [Fact]
    public async Task A_presigned_URL_of_version_2_is_checked_too()
    {
        const string Url =
            "/bucket/a%20%2B%C3%A9?AWSAccessKeyId=KEY&Signature=YU7obBKm3ENigI%2BM7f1csw8nMa0%3D&Expires=1797763673";
        await Gateway.PutAsync("a +é", [7]);
        Gateway.Accounts.Change("default", account => account with { AccessKey = "KEY", SecretKey = "secret" });
        Gateway.Ahead = DateTimeOffset.FromUnixTimeSeconds(1797763673).AddHours(-1) - DateTimeOffset.UtcNow;

        Assert.Equal([7], await (await Gateway.SendAsIsAsync("GET", Url, null)).Content.ReadAsByteArrayAsync());
        await Refused(403, "SignatureDoesNotMatch", Gateway.SendAsIsAsync("DELETE", Url, null));
        await Refused(
            403,
            "SignatureDoesNotMatch",
            Gateway.SendAsIsAsync("GET", Url.Replace("Expires=", "Expires=1"), null)
        );
        Gateway.Ahead += TimeSpan.FromHours(2);
        await Refused(403, "AccessDenied", Gateway.SendAsIsAsync("GET", Url, null));
    }

    // The figures are those of the worked example in S3's reference, "Including Trailing Headers".
    [Fact]
    public async Task Signed_chunks_and_trailers_agree_with_the_S3_reference_and_a_changed_byte_is_refused()
    {
        var signer = new SignatureV4(
            "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY",
            new(2013, 5, 24, 0, 0, 0, default),
            "us-east-1"
        );
        var (first, second) = (new string('a', 65536), new string('a', 1024));
        var body =
            $"10000;chunk-signature=b474d8862b1487a5145d686f57f013e54db672cee1c953b3010fb58501ef5aa2\r\n{first}\r\n"
            + $"400;chunk-signature=1c1344b170168f8e65b41376b44b20fe354e373826ccbbe2c1d40a8cae51e5c7\r\n{second}\r\n"
            + "0;chunk-signature=2ca2aba2005185cf7159c6277faf83795951dd77a3a99e6e65d5c9f85863f992\r\n"
            + "x-amz-checksum-crc32c:sOO8/Q==\r\n"
            + "x-amz-trailer-signature:d81f82fc3505edab99d459891051a732e8730629a2e4a59689829ca17fe2e435\r\n\r\n";

        Assert.Equal(new string('a', 66560), await DecodeAsync(body));
        foreach (
            var changed in new[] { "a\r\n400", "sOO8", "2ca2" }.Select(text => body.Replace(text, $"b{text[1..]}"))
        )
            Assert.Equal(
                "SignatureDoesNotMatch",
                (await Assert.ThrowsAsync<S3Exception>(() => DecodeAsync(changed))).Code
            );

        async Task<string> DecodeAsync(string wire)
        {
            var pipe = PipeReader.Create(
                new MemoryStream(Encoding.ASCII.GetBytes(wire)),
                new(bufferSize: 16, minimumReadSize: 1)
            );
            using var text = new StreamReader(
                new ChunkedBody(pipe, signer, "106e2a8a18243abcf37539882f36619c00e2dfc72633413f02d3b74544bfeb8e")
            );
            return await text.ReadToEndAsync();
        }
    }

    private async Task<string> PresignAsync(HttpVerb verb) =>
        (
            await Gateway.S3.GetPreSignedURLAsync(
                new GetPreSignedUrlRequest
                {
                    BucketName = Bucket,
                    Key = "a +é",
                    Verb = verb,
                    Expires = DateTime.UtcNow.AddHours(1),
                    Protocol = Amazon.S3.Protocol.HTTP,
                }
            )
        )[Gateway.Endpoint.Length..];
}
