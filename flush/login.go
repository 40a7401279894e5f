package flush

import "slices"

// logIn reads the login for the next request. After a change, the secret before stays
// masked too, since a server may still quote it.
func (p *poster) logIn() error {
	value, err := p.agent.Login.Authorization()
	if err != nil || value == p.authorization {
		return err
	}
	values := []string{value, p.authorization}
	for _, header := range p.headers {
		values = slices.Concat(values, header)
	}
	p.authorization, p.secrets = value, secretsIn(p.address, values...)
	return nil
}
