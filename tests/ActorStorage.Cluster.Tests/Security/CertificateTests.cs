using System.Net;
using ActorStorage.Cluster.Security;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cluster.Tests.Security;

public sealed class CertificateTests : IDisposable
{
    private readonly TempFolder _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_host_trusts_those_of_its_own_authority_even_if_added_later_and_no_others()
    {
        var host = Issue("ours", "192.0.2.1");

        Assert.True(host.Trusts(Issue("ours", "later.example").Certificate));
        Assert.False(host.Trusts(Issue("theirs", "192.0.2.1").Certificate));
        Assert.False(host.Trusts(null));
    }

    [Fact]
    public void Keys_are_for_their_owner_alone_and_the_authority_s_stays_out_of_a_host_s_folder()
    {
        Issue("ours", "host");

        Assert.Equal(
            ["ca.pem", "cert.pem", "key.pem"],
            Directory.GetFiles(_scratch["ours/host"]).Select(Path.GetFileName).Order()
        );
        foreach (var key in new[] { "ours/ca-key.pem", "ours/host/key.pem" })
        {
            if (!OperatingSystem.IsWindows())
                Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(_scratch[key]));
        }
    }

    [Theory]
    [InlineData("..")]
    [InlineData("../elsewhere")]
    [InlineData("")]
    public void A_host_s_name_is_never_a_path(string host) =>
        Assert.Throws<BadInputException>(() => Issue("ours", host));

    [Theory]
    [InlineData("ca.pem")]
    [InlineData("cert.pem")]
    [InlineData("key.pem")]
    public void A_folder_with_a_file_of_another_authority_is_refused(string file)
    {
        Issue("ours", "host");
        Issue("theirs", "host");
        File.Copy(_scratch[$"theirs/host/{file}"], _scratch[$"ours/host/{file}"], overwrite: true);

        Assert.Throws<BadInputException>(() => TlsIdentity.Load(_scratch["ours/host"]));
    }

    [Theory]
    [InlineData("192.0.2.1", false, "needs --tls")]
    [InlineData("0.0.0.0", true, "the one address")]
    [InlineData("::", true, "the one address")]
    [InlineData("192.0.2.1", true, null)]
    [InlineData("127.0.0.2", false, null)]
    public void Only_loopback_may_be_listened_on_without_TLS(string address, bool hasTls, string? error)
    {
        Issue("ours", "host");
        var refused = Record.Exception(() =>
            TlsIdentity.CheckListening(IPAddress.Parse(address), hasTls ? _scratch["ours/host"] : null)
        );

        Assert.Equal(error is null, refused is null);
        Assert.Contains(error ?? "", refused?.Message ?? "");
    }

    private TlsIdentity Issue(string authority, string host) =>
        TlsIdentity.Load(CertificateAuthority.Issue(_scratch[authority], [host])[0]);
}
